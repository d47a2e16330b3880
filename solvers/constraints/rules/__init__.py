"""The kinds of rule, a file each. Every one becomes a `Rule`: limits on sums over the page."""
