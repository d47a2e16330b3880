"""Pins, slots, shown items and rules: read from a request, put in kernel form, and checked."""
