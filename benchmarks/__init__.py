"""Measurements. Run each as `python -m benchmarks.<name> DATA`, on an otherwise idle machine."""
