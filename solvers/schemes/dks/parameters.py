"""The paper's constants as options, their defaults for a size and a budget, and a run's state."""

import math
from dataclasses import dataclass, replace

import numpy as np

from solvers.core.algorithm import Option, Options
from solvers.core.budget import Budget
from solvers.core.scheme_report import COUNTABLE
from solvers.schemes.objective.checkpoint import OPERATIONS_A_SECOND
from solvers.schemes.objective.subsets import subset_count

QPTAS_OPTIONS = (
    Option("accuracy", float, "The theorem's ε, which sets the other constants.", 1e-6, 0.5),
    Option("parts", int, "s: a guess Q has at least k/s items; 1 is the brute-force branch.", 1),
    Option("tolerance", float, "γ', how closely an answer must match the guess Q.", 0, 1),
    Option("pairs", int, "Pairs (u, v) that are solved, best first.", 1, COUNTABLE),
    Option("partitions", int, "Random samples of the answer in hand, for each pair.", 1, 10**6),
    Option("guesses", int, "Sets Q for each sample: itself, then each answer in turn.", 1, 10**6),
    Option("candidates", int, "Sets enumerated in each part, best first.", 1, COUNTABLE),
    Option("shortlist", int, "How many items the scheme works on; at least k.", 1, 2000),
    Option(
        "order",
        str,
        "`promising` tries the best items first; `random` shows what the paper's steps find alone.",
        choices=("promising", "random"),
    ),
)
SUBMODULAR_OPTIONS = (
    *QPTAS_OPTIONS,
    Option("steps", int, "Steps of continuous greedy.", 1, 200),
    Option("samples", int, "Random sets behind each of its gradients.", 1, 200),
)

# A part with fewer picks than this says too little about the answer.
_LEAST_SHARE = 2.5
# With two or more parts, every part's sets are held at once; this many items in all.
_MOST_HELD = 200_000
# What it costs to call a compiled step at all.
_CALL = 15_000
# A guess is made no more exact than leaves time for about this many.
_GUESSES_WANTED = 300


@dataclass(frozen=True, slots=True)
class DksParameters:
    picks: int
    accuracy: float
    parts: int
    # None is fitted to each pair.
    tolerance: float | None
    pairs: int
    partitions: int
    guesses: int
    candidates: int
    shortlist: int
    order: str
    steps: int
    samples: int
    # Frank-Wolfe steps behind the best-first order.
    ordering_steps: int

    @property
    def tries_every_answer(self) -> bool:
        """The first pair fixes no point, so by brute force its sets include every other pair's."""
        return self.parts == 1 and self.candidates >= subset_count(self.shortlist, self.picks)

    def parts_for(self, picks: int) -> int:
        """s for an instance with only `picks` left to choose, at the same share t of each part."""
        return -(-picks * self.parts // self.picks)

    def share_for(self, picks: int) -> int:
        """t, rounded down."""
        return picks // self.parts_for(picks)


def answer_cost(picks: int, item_cost: int) -> int:
    return picks * (picks + item_cost) + 30


def choose_parameters(
    count: int, picks: int, item_cost: int, budget: Budget, usual_parts: int, sent: Options
) -> DksParameters:
    """Each constant is what ε asks for, without the proofs' factors, or what the budget affords.

    `item_cost` is the submodular function's; `usual_parts` is the s that suits the scheme.
    """
    accuracy = sent.get("accuracy", min(max(budget.epsilon, 1e-6), 0.5))
    work = OPERATIONS_A_SECOND * budget.seconds
    answers = subset_count(count, picks)
    affordable = _within(work / 2 / answer_cost(picks, item_cost), count, COUNTABLE)

    # By Hoeffding's inequality, a sample of this size predicts every weight to within ε.
    share = math.log(2 * count) / (2 * accuracy**2)
    parts = max(2, min(usual_parts, int(picks / _LEAST_SHARE)), int(picks / share))
    parts = min(sent.get("parts", 1 if answers <= affordable else parts), picks)

    guess_work = work / _GUESSES_WANTED
    candidates = _within(
        min(1 / accuracy, guess_work / 8 / (picks * (count + 8 * item_cost))), 4, 256
    )
    candidates = min(sent.get("candidates", candidates), max(1, _MOST_HELD // picks))
    step_cost = 2 * candidates * picks * item_cost + 2 * parts * _CALL
    # Continuous greedy errs by 1 / steps, and not at all where there is no function.
    steps = _within(min(1 / accuracy, guess_work / 2 / step_cost), 2, 200) if item_cost > 1 else 1
    sample_cost = 4 * (picks * count + 4 * _CALL)
    defaults = DksParameters(
        picks=picks,
        accuracy=accuracy,
        parts=parts,
        tolerance=None,
        pairs=count * picks,
        partitions=_within(min(accuracy**-2, work / sample_cost, 2**picks), 2, 10**6),
        guesses=4,
        candidates=min(affordable, answers),
        shortlist=count,
        order="promising",
        steps=steps,
        samples=1,
        ordering_steps=_within(work / 8 / (count * (picks + item_cost) + 4 * _CALL), 2, 400),
    )
    chosen = replace(defaults, **{**sent, "parts": parts, "shortlist": count})
    return chosen if parts == 1 else replace(chosen, candidates=candidates)


def _within(value: float, low: int, high: int) -> int:
    return int(min(max(value, low), high))


@dataclass(slots=True)
class Run:
    parameters: DksParameters
    generator: np.random.Generator
    # A guess is a pair (u, v) with a set Q, or, by brute force, with an answer.
    visited: int = 0
    pruned: int = 0
    widest_tolerance: float = 0.0
    # Whether the enumeration came to its own end.
    finished: bool = False

    @property
    def is_exhausted(self) -> bool:
        return self.finished and self.parameters.tries_every_answer
