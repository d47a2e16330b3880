"""Pins, shown items and rules, in the forms that the search takes."""
