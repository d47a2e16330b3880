"""Fits a profile's numbers to judged queries.

Each round builds every query's greedy page, and asks at each place which candidate the judgments
would have preferred. The candidates' log gains are taken to be linear in the numbers, and the
numbers move to raise the α-DCG that a softmax over them expects. A round moves each number only a
little, since the pages then change.
"""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from solvers.fitting.judged import JudgedPool, Key
from solvers.fitting.pages import (
    alpha_dcg,
    empty_page,
    gains_along,
    greedy_page,
    ideal_dcg,
    judged_gains,
    worth_under,
)
from solvers.kernels.arrays import Floats, Floats32
from solvers.profiles.breadth import SHIPPED, Defaults
from solvers.profiles.profile import INPUTS, RANGES, Profile, range_of
from solvers.profiles.signs import SIGNS
from solvers.selection.objective.novelty import plain_credits

# At each place, only the candidates that gain most have a say.
_CANDIDATES = 32
# These are large and sure, so they may move further than other signs.
_BY_SCORE = {("signs", "rank"), ("signs", "position"), ("signs", "level")}
_BY_SCORE_STEP = 0.75
# A slope is measured over this share of a number's step.
_NUDGE = 0.2
_TINY = 1e-30


@dataclass(frozen=True, slots=True)
class FitSettings:
    rounds: int = 5
    # Of the softmax, in the first round and in the last. A warm one sees further down the list.
    temperatures: tuple[float, float] = (0.4, 0.2)
    # To move one number by its step, the queries together must gain this share of one's α-DCG.
    prior_strength: float = 0.25
    # If set, a group of queries counts the more the worse it does, on this scale of its gain.
    caution: float | None = None
    # Scales `prior_strength` for the numbers that match sub-queries to items.
    match_prior: float = 1.0


# How items match sub-queries depends on the caller's embedding model, so it is held more loosely.
_ONE_COLLECTION = FitSettings(match_prior=0.1)
_MATCHING = ("embedding_match", "text_match")


class _Choices(NamedTuple):
    """A row for each place of each page, and a column for each candidate."""

    log_gains: Floats32
    # With a last axis for the numbers, each in units of its step.
    slopes: Floats32
    rewards: Floats32


def fit_profile(
    pools: Sequence[JudgedPool],
    relevance_only: bool = False,
    settings: FitSettings | None = None,
    defaults: Defaults = SHIPPED,
) -> Profile:
    """A profile for one collection. It starts from the shipped one that suits the queries best.

    With `relevance_only`, how results repeat each other stays as it is for narrow queries.
    """
    pools = _with_a_choice(pools)
    keys = {key for pool in pools for key in pool.signs}
    if not relevance_only:
        sections = [section for section in RANGES if any(pool.fits(section) for pool in pools)]
        keys |= {(section, name) for section in sections for name in RANGES[section]}
    start = starting_profile(pools, relevance_only, defaults)
    profile = refit(start, pools, keys, settings or _ONE_COLLECTION)
    usual = (name for name in INPUTS if 2 * sum(name in p.inputs for p in pools) > len(pools))
    return replace(profile, inputs=tuple(usual))


def starting_profile(
    pools: Sequence[JudgedPool], relevance_only: bool = False, defaults: Defaults = SHIPPED
) -> Profile:
    """The narrow profile, the broad one or their mean: whichever suits the queries best.

    A broad start that wins by luck costs much, so its gain counts less one standard error.
    """
    pools = _with_a_choice(pools)
    starts = [_between(defaults.narrow, defaults.broad, share) for share in (0.0, 0.5, 1.0)]
    if relevance_only or len(pools) < 2:
        return starts[0]
    dcgs = np.array([[alpha_dcg(p, greedy_page(p, [(s, 1.0)])) for p in pools] for s in starts])
    gains = (dcgs - dcgs[0]) / [ideal_dcg(pool) for pool in pools]
    errors = gains.std(axis=1, ddof=1) / np.sqrt(len(pools))
    return starts[int((gains.mean(axis=1) - errors).argmax())]


def _with_a_choice(pools: Sequence[JudgedPool]) -> list[JudgedPool]:
    return [pool for pool in pools if pool.grades.any() and len(empty_page(pool)) > 1]


def refit(
    start: Profile,
    pools: Sequence[JudgedPool],
    keys: Collection[Key],
    settings: FitSettings,
    groups: Sequence[Hashable] | None = None,
) -> Profile:
    """`start`, with the numbers in `keys` fitted. Each of the pools' `groups` counts the same."""
    if not pools or not keys:
        return start
    ordered = sorted(keys, key=_display_order)
    lows, highs, steps = np.array([range_of(*key) for key in ordered]).T
    steps[[key in _BY_SCORE for key in ordered]] = _BY_SCORE_STEP
    prior = np.array([getattr(start, section).get(name, 0.0) for section, name in ordered])
    is_matching = [section in _MATCHING for section, _ in ordered]
    strengths = settings.prior_strength * np.where(is_matching, settings.match_prior, 1.0)
    numbers, ideals = prior.copy(), np.array([ideal_dcg(pool) for pool in pools])
    as_sent = np.array([alpha_dcg(pool, pool.by_score) for pool in pools]) / ideals
    labels: dict[Hashable, int] = {}
    group = np.array([labels.setdefault(g, len(labels)) for g in groups or [0] * len(pools)])
    # A gain counts as a share of what the order sent has in its group.
    baselines = np.bincount(group, as_sent) + 0.1

    for turn, temperature in enumerate(np.geomspace(*settings.temperatures, settings.rounds)):
        profile = _with_numbers(start, ordered, numbers)
        nudged = _nudged(profile, ordered, numbers, _NUDGE * steps, highs)
        rounds, dcgs = zip(
            *(_choices(p, profile, ordered, steps, nudged) for p in pools), strict=True
        )
        shares = np.ones(len(labels))
        if settings.caution:
            gains = np.bincount(group, dcgs / ideals) / baselines - 1
            shares = 0.1 + expit(-gains / settings.caution)
        weights = (len(pools) * shares / shares.sum() / baselines)[group] / ideals
        choices = _Choices(*map(np.concatenate, zip(*rounds, strict=True)))
        choices.rewards[:] *= weights.repeat([len(part.rewards) for part in rounds])[:, None]
        reach = 1 / (1 + turn / 3)
        bounds = np.clip((np.array([lows, highs]) - numbers) / steps, -reach, reach).T
        moved = (numbers - prior) / steps
        move = _best_move(choices, temperature, strengths, moved, bounds)
        numbers = (numbers + steps * move).round(3).clip(lows, highs)
    return _with_numbers(start, ordered, numbers)


def _choices(
    pool: JudgedPool,
    profile: Profile,
    keys: list[Key],
    steps: Floats,
    nudged: dict[Key, tuple[Profile, float]],
) -> tuple[_Choices, float]:
    """At each place after the first; and the page's α-DCG."""
    worth, page = worth_under(pool, profile), empty_page(pool)

    def log_gains(under: Profile) -> Floats:
        own, credits = plain_credits(pool.layout, pool.topics_under(under), worth, under)
        return np.log(gains_along(own, credits, pool.is_free, page)[1:] + _TINY)

    logs, rewards = log_gains(profile), judged_gains(pool, page)
    best = (-logs).argsort(axis=1)[:, :_CANDIDATES]
    cells, width = (np.arange(len(logs))[:, None], best), best.shape[1]
    choices = _Choices(
        np.full((len(logs), _CANDIDATES), np.log(_TINY), np.float32),
        np.zeros((len(logs), _CANDIDATES, len(keys)), np.float32),
        np.zeros((len(logs), _CANDIDATES), np.float32),
    )
    choices.log_gains[:, :width], choices.rewards[:, :width] = logs[cells], rewards[1:][cells]
    for number, key in enumerate(keys):
        if key in pool.signs:
            choices.slopes[:, :width, number] = steps[number] * pool.signs[key][best]
        elif key in nudged and pool.fits(key[0]):
            other, change = nudged[key]
            choices.slopes[:, :width, number] = (
                (log_gains(other) - logs)[cells] * steps[number] / change
            )
    return choices, float(rewards[np.arange(len(page)), page].sum())


def _best_move(
    choices: _Choices, temperature: float, strengths: Floats, moved: Floats, bounds: Floats
) -> Floats:
    """In steps, from numbers that are already `moved` so many steps from the prior."""
    slopes = choices.slopes.reshape(-1, len(moved))

    def loss(move: Floats) -> tuple[float, Floats]:
        logits = choices.log_gains + (slopes @ move.astype(np.float32)).reshape(-1, _CANDIDATES)
        logits -= logits.max(axis=1, keepdims=True)
        # The floor keeps the exponential out of the slow subnormal range.
        chances = np.exp(np.maximum(logits / np.float32(temperature), -30))
        chances /= chances.sum(axis=1, keepdims=True)
        expected = (chances * choices.rewards).sum(axis=1, keepdims=True)
        gradient = (chances * (choices.rewards - expected)).ravel() @ slopes / temperature
        total = moved + move
        value = strengths * total @ total - expected.sum(dtype=np.float64)
        return float(value), 2 * strengths * total - gradient

    start, options = np.zeros(len(moved)), {"maxiter": 10}
    best: Floats = minimize(loss, start, jac=True, bounds=bounds, options=options).x
    return best


def _nudged(
    profile: Profile, keys: list[Key], numbers: Floats, nudges: Floats, highs: Floats
) -> dict[Key, tuple[Profile, float]]:
    """For each number that is no weight: the profile with it changed a little, and by how much."""
    changes = np.where(numbers + nudges > highs, -nudges, nudges)
    return {
        key: (_with_numbers(profile, [key], np.array([number + change])), change)
        for key, number, change in zip(keys, numbers, changes, strict=True)
        if key[0] in RANGES
    }


def _with_numbers(profile: Profile, keys: list[Key], numbers: Floats) -> Profile:
    sections = {section: dict(getattr(profile, section)) for section, _ in keys}
    for (section, name), number in zip(keys, numbers.tolist(), strict=True):
        sections[section][name] = number
    return replace(profile, **sections)  # type: ignore[arg-type]


def _between(first: Profile, second: Profile, share: float) -> Profile:
    keys = [("signs", name) for name in SIGNS if name in first.signs or name in second.signs]
    keys += [(section, name) for section in RANGES for name in RANGES[section]]
    ends = [
        [getattr(end, section).get(name, 0.0) for section, name in keys] for end in (first, second)
    ]
    return _with_numbers(first, keys, np.dot([1 - share, share], ends).round(3))


def _display_order(key: Key) -> tuple[str, int, str]:
    section, name = key
    return section, list(SIGNS).index(name) if section == "signs" else 0, name
