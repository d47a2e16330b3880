"""What sub-queries gain in α-nDCG against the order sent, beside xQuAD and PM-2; and their cost."""

import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

import solvers
from benchmarks.datasets import data_parser
from benchmarks.subquery_sets import SETS, VIEWS, Question, fit_aspects, questions
from solvers.profiles.breadth import SHIPPED
from solvers.profiles.model import PoolModel

Method = Callable[[Question], Iterable[int]]

DIVERSITIES = (0.3, 0.5, 0.7, 0.9, 0.95, 0.99)
# No page is cut short, so the figures do not depend on the machine.
UNHURRIED = {"time_budget_ms": 1000}


def selecting(as_text: bool = False, mixed: bool = False, **settings: Any) -> Method:
    def method(question: Question) -> Iterable[int]:
        arguments = question.arguments(as_text=as_text, mixed=mixed)
        return solvers.select(**arguments | UNHURRIED | settings).indices

    return method


def ranking(as_text: bool = False, mixed: bool = False) -> Method:
    return lambda q: solvers.rank(**q.arguments(as_text=as_text, mixed=mixed), **UNHURRIED).indices


def only_unrelated(question: Question) -> Iterable[int]:
    return selecting(subqueries=question.unrelated)(question)


def as_topics(question: Question) -> Iterable[int]:
    """As a caller might do it: each sub-query's cosines, scaled to run from 0 to 1."""
    cosines = question.hits.embeddings @ np.array([part["embedding"] for part in question.own]).T
    scaled = (cosines - cosines.min(axis=0)) / np.ptp(cosines, axis=0)
    topics = [
        {f"part {index}": value for index, value in enumerate(row)} for row in scaled.tolist()
    ]
    return selecting(subqueries=None, topics=topics)(question)


METHODS = {
    "no sub-queries": selecting(subqueries=None),
    "**sub-queries**": selecting(),
    "with as many unrelated ones": selecting(mixed=True),
    "only the unrelated ones": only_unrelated,
    "text alone": selecting(as_text=True),
    "text alone, with unrelated ones": selecting(as_text=True, mixed=True),
    "rank": ranking(),
    "rank, text alone": ranking(as_text=True),
    "`xquad` at 0.99, with the top hit pinned": selecting(
        algorithm="xquad", diversity=0.99, pinned=[0]
    ),
    "rescaled cosines sent as `topics`": as_topics,
}


def change(method: Method, of_set: Sequence[Question]) -> float:
    """In percent, the mean over the views."""
    ratios = []
    for view in VIEWS:
        asked = [question for question in of_set if question.view == view]
        total = sum(question.hits.alpha_ndcg(method(question)) for question in asked)
        ratios.append(total / sum(question.hits.as_sent for question in asked))
    return 100 * (np.mean(ratios) - 1)


def print_row(name: str, changes: Sequence[float]) -> None:
    print(f"| {name} | " + " | ".join(f"{x:+.1f}%" for x in (*changes, np.mean(changes))) + " |")


def print_gains(asked: list[Question], held_out: bool) -> None:
    by_set = [[question for question in asked if question.name == name] for name in SETS]
    heuristics = {
        (name, as_text, diversity): selecting(
            as_text, algorithm=name, diversity=diversity, epsilon=1
        )
        for name in ("xquad", "pm2")
        for as_text in (False, True)
        for diversity in DIVERSITIES
    }
    rows: dict[object, list[float]] = {}
    for name, of_set in zip(SETS, by_set, strict=True):
        if held_out:
            PoolModel.defaults = fit_aspects(SHIPPED, [q for q in asked if q.name != name])
        for key, method in (METHODS | heuristics).items():
            rows.setdefault(key, []).append(change(method, of_set))
    PoolModel.defaults = SHIPPED
    print(f"| request | {' | '.join(SETS)} | mean |\n" + "| --- " * (len(SETS) + 2) + "|")
    for name in METHODS:
        print_row(name, rows[name])
    for name, as_text in dict.fromkeys(key[:2] for key in heuristics):
        best = max(DIVERSITIES, key=lambda diversity: sum(rows[name, as_text, diversity]))
        kind = ", text alone" if as_text else ""
        print_row(f"`{name}`{kind}, at its best `diversity` ({best})", rows[name, as_text, best])


def print_cost(asked: list[Question]) -> None:
    """CPU time in the library, on pools of 100, with and without in turn."""
    pools = [
        q for q in asked if q.view == "cosine" and len(q.hits.texts) == 100 and len(q.own) >= 10
    ]
    for as_text in (False, True):
        seconds = np.full((len(pools), 2), np.inf)
        for row, question in zip(seconds, pools, strict=True):
            request = question.arguments(as_text=as_text)
            calls = [
                partial(
                    solvers.select,
                    **request | {"subqueries": request["subqueries"][:count] or None},
                )
                for count in (0, 10)
            ]
            for column, call in [*enumerate(calls)] * 20:
                start = time.process_time()
                call()
                row[column] = min(row[column], time.process_time() - start)
        ratio = np.median(seconds[:, 1] / seconds[:, 0])
        print(
            f"Ten sub-queries, by {'text' if as_text else 'embedding'}: {ratio:.2f} times as long"
        )


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument(
        "--shipped",
        action="store_true",
        help="judge the shipped numbers, not ones fitted without each set",
    )
    arguments = parser.parse_args()
    solvers.warm_up()
    asked = questions(arguments.data)
    print_gains(asked, held_out=not arguments.shipped)
    print_cost(asked)


if __name__ == "__main__":
    main()
