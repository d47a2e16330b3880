"""Relevant, varied pages with a proven gap. Only the names listed here are public."""

from solvers.api import rank, select
from solvers.core.budget import Deadline
from solvers.core.errors import InputError, Notice
from solvers.core.result import Dropped, Result
from solvers.profiles.profile import Profile
from solvers.selection.heuristics.api import select_sequentially
from solvers.selection.with_oracle import select_with_oracle
from solvers.warm_up import warm_up

__all__ = [
    "Deadline",
    "Dropped",
    "InputError",
    "Notice",
    "Profile",
    "Result",
    "rank",
    "select",
    "select_sequentially",
    "select_with_oracle",
    "warm_up",
]
