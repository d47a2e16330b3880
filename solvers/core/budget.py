"""When a solve stops: at its deadline, or once its answer is proven close enough."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from solvers.core.checks import integer, number
from solvers.core.rounding import ROUNDING
from solvers.kernels.clock import CANCELLED, NOTICED, Alarm, has_expired, now


class Deadline:
    """A time budget that starts when it is made, and that another thread may cancel."""

    def __init__(self, time_budget_ms: float, *, spent_ms: float = 0.0) -> None:
        """`spent_ms` is the part of the budget that is already gone."""
        self._seconds = time_budget_ms / 1000
        self._alarm = Alarm(now() + self._seconds - spent_ms / 1000, np.zeros(2, np.bool_))

    def cancel(self) -> None:
        """Make the solve return its best answer so far."""
        self._alarm.flags[CANCELLED] = True


@dataclass(frozen=True, slots=True)
class Budget:
    """What an algorithm may spend, and when it has done enough.

    An answer must be repeatable unless the clock cut the work short. So algorithms size their
    steps from `seconds`, and ask the clock only through `expired`, `affords` and `has_expired`,
    all of which record a cut in `was_cut`.
    """

    seconds: float
    alarm: Alarm
    epsilon: float
    seed: int

    @classmethod
    def until(cls, deadline: Deadline, *, epsilon: float, seed: int) -> "Budget":
        return cls(deadline._seconds, deadline._alarm, epsilon, seed)

    @property
    def was_cut(self) -> bool:
        return bool(self.alarm.flags[NOTICED])

    def remaining(self) -> float:
        """Seconds left, for the time limit of a foreign solver."""
        return 0.0 if self.alarm.flags[CANCELLED] else max(0.0, self.alarm.at - now())

    def expired(self) -> bool:
        return has_expired(self.alarm)

    def affords(self, seconds: float) -> bool:
        """Whether a step that cannot be interrupted, and takes this long, would end in time."""
        return not has_expired(Alarm(self.alarm.at - seconds, self.alarm.flags))

    def ending_early(self, seconds: float) -> "Budget":
        """The same budget, with its last `seconds` set aside."""
        sooner = Alarm(self.alarm.at - seconds, self.alarm.flags)
        return Budget(self.seconds, sooner, self.epsilon, self.seed)

    def is_met(self, value: float, bound: float) -> bool:
        """Whether `bound` proves `value` to be within `epsilon` of the optimum."""
        return relative_gap(value, bound) <= max(self.epsilon, ROUNDING)

    def enough(self, value: float) -> float:
        """A bound this low meets epsilon for `value` and any better one, with room to round."""
        share = max(self.epsilon - 2 * ROUNDING, ROUNDING / 2)
        return value / (1 - share) if value > 0 else value * (1 - share)


def first_share(deadline: Deadline, share: float) -> Deadline:
    """Ends when this share of the time left is spent, or when `deadline` is cancelled."""
    sooner, alarm = copy(deadline), deadline._alarm
    sooner._alarm = Alarm(alarm.at - (1 - share) * max(0.0, alarm.at - now()), alarm.flags)
    return sooner


def read_budget(time_budget_ms: float | Deadline, epsilon: float, seed: int) -> Budget:
    if not isinstance(time_budget_ms, Deadline):
        time_budget_ms = Deadline(number("time_budget_ms", time_budget_ms, 0))
    return Budget.until(
        time_budget_ms, epsilon=number("epsilon", epsilon, 0, 1), seed=integer("seed", seed, 0)
    )


def relative_gap(value: float, bound: float) -> float:
    if bound == np.inf:
        return np.inf
    size = max(abs(bound), abs(value))
    return (bound - value) / size if size else 0.0
