"""Fits a profile to judged queries."""
