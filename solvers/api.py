"""The library's two calls. Each checks its arguments and hands them to one solver package."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from numpy.typing import ArrayLike

from solvers.constraints.constraints import Slots, build_constraints, read_slots
from solvers.constraints.rules.counts import GroupLimits, Groups
from solvers.constraints.rules.fields import Fields
from solvers.constraints.rules.min_score import min_score_rule
from solvers.constraints.rules.reading import Statements, read_rules
from solvers.core.algorithm import Options
from solvers.core.budget import Deadline, read_budget
from solvers.core.checks import integer, item_count
from solvers.core.errors import InputError
from solvers.core.result import Result
from solvers.core.weights import read_preference
from solvers.distances.matrix import matrix_size
from solvers.distances.sources import Metric, Sources
from solvers.inputs.coercion import as_flag, as_text
from solvers.inputs.named_scores import NamedScores, columns_to_count, split_scores
from solvers.inputs.scores import ScoreScale, read_direction, read_relevance
from solvers.inputs.topics import TopicLists, index_topics
from solvers.inputs.vectors import as_embeddings
from solvers.pool import Pool
from solvers.profiles.model import PoolModel
from solvers.profiles.profile import Profile
from solvers.ranking import solve as ranking
from solvers.request_warnings import nothing_to_compare, rising_scores
from solvers.selection import solve as selection
from solvers.selection.feasibility.duplicates import duplicate_rule
from solvers.selection.objective.knob import Breadth, with_breadth
from solvers.selection.objective.terms import TERMS as SELECTION_TERMS
from solvers.selection.similar import MOST_SIMILAR
from solvers.subqueries.reading import Subqueries
from solvers.subqueries.topics import MatchedSubqueries, match_subqueries


def select(
    embeddings: ArrayLike | None = None,
    scores: ArrayLike | NamedScores | None = None,
    *,
    named_scores: NamedScores | None = None,
    k: int = 10,
    diversity: float | None = None,
    breadth: Breadth = "auto",
    profile: Profile | None = None,
    weights: Mapping[str, float] | None = None,
    query: str | None = None,
    distances: ArrayLike | None = None,
    texts: Sequence[str | None] | None = None,
    subqueries: Subqueries | None = None,
    topics: TopicLists | None = None,
    topic_weights: Mapping[str, float] | None = None,
    metric: Metric = "cosine",
    score_scale: ScoreScale = "minmax",
    lower_score_is_better: bool = False,
    pinned: Sequence[int] = (),
    shown: Sequence[int] = (),
    groups: Groups | None = None,
    max_per_group: int | None = None,
    group_limits: GroupLimits | None = None,
    rules: Statements | None = None,
    fields: Fields | None = None,
    min_score: float | None = None,
    duplicate_distance: float | None = None,
    similar: int | None = None,
    slots: Slots | None = None,
    explain: bool = False,
    algorithm: str = "auto",
    options: Options | None = None,
    epsilon: float = 0.01,
    time_budget_ms: float | Deadline = 50,
    seed: int = 0,
) -> Result:
    """Choose `k` items that are relevant and varied.

    Arguments mean what the fields of `POST /v1/select` mean, with positions in place of ids.
    `embeddings`, `scores`, `texts`, `topics` and `groups` each hold one entry per item; a row of
    zeros is a missing embedding. `group_limits` maps a group to `(min, max)`. `fields` maps
    each field that `rules` names to its values, one per item. `named_scores` maps each retriever
    to its scores, with None or NaN in the gaps; `scores` may be such a mapping too.

    Raises `InputError` for input that cannot be solved.
    """
    budget = read_budget(time_budget_ms, epsilon, seed)
    scores, named_scores = split_scores(scores, named_scores)
    embeddings = as_embeddings(embeddings)
    lower_score_is_better = read_direction(lower_score_is_better)
    per_item = {
        "embeddings": embeddings,
        "scores": scores,
        "texts": texts,
        "topics": topics,
        "groups": groups,
        **columns_to_count(named_scores),
    }
    if distances is not None and all(entries is None for entries in per_item.values()):
        count = matrix_size(distances)
    else:
        count = item_count(**per_item)
    slotted = [] if slots is None else read_slots(slots, count)
    placed = [*pinned, *shown, *(slot.item for slot in slotted)]
    relevance = read_relevance(
        scores, named_scores, count, score_scale, lower_score_is_better, placed
    )
    notices = [] if scores is None else rising_scores(relevance, lower_score_is_better)
    page_rules = []
    if rules is not None:
        known = {"group": groups, "topics": topics, **(fields or {})}
        page_rules = read_rules(rules, known, count, notices, shown)
    # Placed items need no score, and a search that found nothing leaves only those.
    if min_score is not None and (scores is not None or len(set(placed)) < count):
        page_rules.append(min_score_rule(min_score, scores, lower_score_is_better))
    if duplicate_distance is not None:
        page_rules.append(duplicate_rule(duplicate_distance))
    indexed = index_topics(topics, count, topic_weights, None, notices)
    sources = Sources(distances, embeddings, texts, metric, _read_query(query))
    if parts := _matched(subqueries, sources, count, profile):
        indexed = parts.added_to(indexed)
    pool = Pool(
        relevance,
        indexed,
        build_constraints(
            count,
            k,
            notices,
            pinned,
            shown,
            groups,
            max_per_group,
            group_limits,
            page_rules,
            slotted,
        ),
        notices,
    )
    wanted = read_preference(diversity, weights, SELECTION_TERMS)
    preference = with_breadth(wanted, breadth, _read_profile(profile) is not None)
    similar = None if similar is None else integer("similar", similar, 0, MOST_SIMILAR)
    if not isinstance(explain := as_flag(explain), bool | None):
        raise InputError("explain", "must be true or false.")
    compared = (distances, embeddings, texts, duplicate_distance)
    has_cap = any(rule.argument == "rules" and not rule.is_total for rule in page_rules)
    if not has_cap and all(sent is None for sent in compared):
        notices += nothing_to_compare(pool, wanted, groups)
    result = selection.solve(
        pool, sources, preference, algorithm, options, budget, similar, bool(explain), profile
    )
    return replace(result, subqueries=parts.served_by(result.indices)) if parts else result


def rank(
    topics: TopicLists | None = None,
    scores: ArrayLike | NamedScores | None = None,
    *,
    named_scores: NamedScores | None = None,
    embeddings: ArrayLike | None = None,
    texts: Sequence[str | None] | None = None,
    subqueries: Subqueries | None = None,
    query: str | None = None,
    k: int | None = None,
    diversity: float | None = None,
    profile: Profile | None = None,
    weights: Mapping[str, float] | None = None,
    topic_weights: Mapping[str, float] | None = None,
    topic_required: Mapping[str, int] | None = None,
    score_scale: ScoreScale = "minmax",
    lower_score_is_better: bool = False,
    pinned: Sequence[int] = (),
    shown: Sequence[int] = (),
    groups: Groups | None = None,
    max_per_group: int | None = None,
    group_limits: GroupLimits | None = None,
    algorithm: str = "auto",
    options: Options | None = None,
    epsilon: float = 0.01,
    time_budget_ms: float | Deadline = 50,
    seed: int = 0,
) -> Result:
    """Order the first `k` items (all by default) so that topics are served early.

    Arguments mean what the fields of `POST /v1/rank` mean, with positions in place of ids.
    `topics` holds the topic names of each item.

    Raises `InputError` for input that cannot be solved.
    """
    budget = read_budget(time_budget_ms, epsilon, seed)
    scores, named_scores = split_scores(scores, named_scores)
    embeddings = as_embeddings(embeddings)
    count = item_count(
        topics=topics,
        scores=scores,
        embeddings=embeddings,
        texts=texts,
        groups=groups,
        **columns_to_count(named_scores),
    )
    size = sys.maxsize if k is None else k
    lower_score_is_better = read_direction(lower_score_is_better)
    relevance = read_relevance(
        scores, named_scores, count, score_scale, lower_score_is_better, chain(pinned, shown)
    )
    notices = [] if scores is None else rising_scores(relevance, lower_score_is_better)
    indexed = index_topics(topics, count, topic_weights, topic_required, notices).as_sets()
    sources = Sources(None, embeddings, texts, "cosine", _read_query(query))
    if parts := _matched(subqueries, sources, count, profile):
        indexed = parts.as_sets().added_to(indexed)
    pool = Pool(
        relevance,
        indexed,
        build_constraints(count, size, notices, pinned, shown, groups, max_per_group, group_limits),
        notices,
    )
    preference = read_preference(diversity, weights, ranking.TERMS)
    result = ranking.solve(
        pool, sources, preference, _read_profile(profile), algorithm, options, budget
    )
    return replace(result, subqueries=parts.served_by(result.indices)) if parts else result


def _matched(
    subqueries: Subqueries | None, sources: Sources, count: int, profile: Profile | None
) -> MatchedSubqueries | None:
    if subqueries is None:
        return None
    numbers = (_read_profile(profile) or PoolModel.defaults.narrow).sharpening
    return match_subqueries(subqueries, sources.embeddings, sources.corpus, count, numbers)


def _read_query(query: object) -> str | None:
    if (text := as_text(query)) is None or isinstance(text, str):
        return text
    raise InputError("query", "must be the query's text, as a string.")


def _read_profile(profile: object) -> Profile | None:
    if profile is None or isinstance(profile, Profile):
        return profile
    raise InputError("profile", "must be a Profile; read its file with `Profile.load(path)`.")
