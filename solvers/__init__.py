"""Relevant, varied pages with a proven gap. Only the names listed here are public."""

from solvers.api import rank, select
from solvers.budget import Deadline
from solvers.errors import InputError, Notice
from solvers.result import Result
from solvers.selection.heuristics.api import select_sequentially
from solvers.selection.schemes.api import select_with_oracle
from solvers.warm_up import warm_up

__all__ = [
    "Deadline",
    "InputError",
    "Notice",
    "Result",
    "rank",
    "select",
    "select_sequentially",
    "select_with_oracle",
    "warm_up",
]
