"""How a scheme leaves its nested enumerations when the deadline comes."""

from solvers.core.budget import Budget

# A cautious figure for compiled loops. It sizes the work; the clock alone ends it.
OPERATIONS_A_SECOND = 5e8


class OutOfTimeError(Exception):
    """Unwinds to the scheme's outermost loop, which keeps the best answer so far."""


def checkpoint(budget: Budget, operations: float = 0) -> None:
    """Go on only if there is time for a step of this many `operations`."""
    if not budget.affords(operations / OPERATIONS_A_SECOND):
        raise OutOfTimeError


def first_part_of(budget: Budget) -> Budget:
    """For the proof, which comes first and must leave the scheme most of the time."""
    return budget.ending_early(0.7 * budget.remaining())
