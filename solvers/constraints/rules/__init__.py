"""Reads each kind of rule into a `Rule`: limits on sums over the page."""
