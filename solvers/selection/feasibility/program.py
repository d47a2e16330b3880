"""Pages as programs for OR-Tools' GLOP and CP-SAT, where our own searches cannot decide.

Every program here allows at least the feasible pages, so what it rules out is proven. The caller
checks what it proposes.
"""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np
from ortools.linear_solver.python import model_builder_helper as mip
from scipy import sparse

from solvers.constraints.check import OPEN
from solvers.constraints.constraints import Constraints
from solvers.distances.pairwise import Distances
from solvers.distances.table import Table
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.sparse import Sparse, as_scipy
from solvers.selection.feasibility.backtracking import Lengths
from solvers.selection.feasibility.duplicates import close_pairs
from solvers.selection.feasibility.usage import room_for

# One worker gives the same answer every time. On these small programs, probing and the search
# for symmetry cost more than they save.
_PARAMETERS = (
    "num_workers:1,catch_sigint_signal:false,max_presolve_iterations:1,"
    "cp_model_probing_level:0,symmetry_level:0,linearization_level:2,absolute_gap_limit:0"
)
_POLL_SECONDS = 0.005
# Far above GLOP's tolerance, and far below one item.
_LP_SLACK = 1e-3
# Costs are rounded down to whole multiples of one over this.
_COST_SCALE = 2.0**24
_WORTH_BITS = 48


class Proposal(NamedTuple):
    picks: Indices | None
    # No page of these items has more picks; -1 if there is none within the lengths.
    longest: int


class _Rows(NamedTuple):
    """low <= `on_items` · (is the item picked) + `on_places` · (is the kind there) <= high."""

    on_items: sparse.sparray | None
    on_places: sparse.sparray | None
    low: Floats | Indices
    high: Floats | Indices


def program_size(constraints: Constraints, table: Table, items: Indices, ordered: bool) -> int:
    """Roughly how many coefficients the program has, or the like in work to build it."""
    limits, picks = constraints.limits, constraints.quota.picks
    uses = as_scipy(limits.uses)[items]
    size = 2 * len(items) + uses.nnz
    if limits.min_distance:
        size += (
            len(items) ** 2 * (1 + (table.vectors.shape[1] + table.vectors32.shape[1]) // 512) // 8
        )
    if ordered:
        size += picks * int(np.minimum(limits.window[uses.indices], picks).sum() + 3 * len(items))
    return int(size)


def relaxed(
    constraints: Constraints, table: Table, items: Indices, lengths: Lengths, alarm: Alarm
) -> Proposal:
    """As a linear program. The picks are all `items`, those that it takes most of first.

    Under two caps it is a matching, and its answer is whole.
    """
    rows = _set_rows(constraints, table, items, lengths)
    solver = _solved([[row.on_items] for row in rows], rows, np.ones(len(items)), "glop", alarm)
    if solver.status() != mip.SolveStatus.OPTIMAL:
        return _no_proposal(solver, lengths)
    most_first = (-solver.variable_values().round(3)).argsort(kind="stable")
    return Proposal(items[most_first], math.floor(solver.objective_value() + _LP_SLACK))


def propose(
    constraints: Constraints,
    table: Table,
    items: Indices,
    lengths: Lengths,
    alarm: Alarm,
    *,
    ordered: bool,
) -> Proposal:
    """The most picks among `items`. Unless `ordered`, a window is only the cap that it implies."""
    rows = _set_rows(constraints, table, items, lengths)
    if ordered:
        kinds, place_rows = _place_rows(constraints, items, lengths.longest)
        rows += place_rows
    blocks = [[row.on_items, row.on_places][: 1 + ordered] for row in rows]
    maximises = lengths.enough > lengths.shortest
    solver = _solved(blocks, rows, np.full(len(items), float(maximises)), "sat", alarm)
    if not solver.has_solution():
        return _no_proposal(solver, lengths)

    is_set = solver.variable_values() > 0.5
    picked = np.flatnonzero(is_set[: len(items)])
    if ordered:
        picked = _in_place_order(is_set, kinds, lengths.longest)
    is_fullest = maximises and solver.status() == mip.SolveStatus.OPTIMAL
    return Proposal(items[picked], len(picked) if is_fullest else lengths.longest)


def most_valuable(
    constraints: Constraints, table: Table, linear: Floats, credits: Sparse, alarm: Alarm
) -> tuple[Indices | None, float]:
    """The picks with the most of `linear` and `credits`, in order; and a bound on that value."""
    items, most = np.flatnonzero(constraints.quota.free), constraints.quota.picks
    kinds, rows = _place_rows(constraints, items, most)
    rows += _set_rows(constraints, table, items, Lengths(constraints.fewest, most, most))
    blocks = [[row.on_items, row.on_places, None] for row in rows]
    # A variable for each credit: it needs its item, and a client takes one at most.
    offers = as_scipy(credits)[items].tocoo()
    ones, clients = np.ones(offers.nnz), np.ones(credits.width)
    blocks.append([-_incidence(offers.row, len(items)).T, None, sparse.eye_array(offers.nnz)])
    blocks.append([None, None, _incidence(offers.col, credits.width)])
    rows += [_Rows(None, None, -ones, 0 * ones), _Rows(None, None, 0 * clients, clients)]
    worths = np.concatenate((linear[items], np.zeros((kinds.max() + 1) * most), offers.data))
    # Rounded up to whole numbers, so that CP-SAT's arithmetic is exact and its bound holds.
    step = math.ldexp(1, math.frexp(np.abs(worths).sum())[1] - _WORTH_BITS)
    solver = _solved(blocks, rows, np.ceil(worths / step), "sat", alarm)
    if not solver.has_solution():
        return None, math.inf
    picks = items[_in_place_order(solver.variable_values() > 0.5, kinds, most)]
    return picks, (solver.best_objective_bound() + 1) * step


def _in_place_order(is_set: Flags, kinds: Indices, picks: int) -> Indices:
    """The items of one kind take its places in the order in which they came."""
    picked = np.flatnonzero(is_set[: len(kinds)])
    _, places = is_set[len(kinds) :][: (kinds.max() + 1) * picks].reshape(-1, picks).nonzero()
    return picked[kinds[picked].argsort(kind="stable")][places.argsort()]


def _solved(
    blocks: list[list[sparse.sparray]], rows: list[_Rows], worths: Floats, name: str, alarm: Alarm
) -> mip.ModelSolverHelper:
    matrix = sparse.csr_matrix(sparse.block_array(blocks, format="csr", dtype=np.float64))
    low, high = np.concatenate([r.low for r in rows]), np.concatenate([r.high for r in rows])
    size = matrix.shape[1]
    model, solver = mip.ModelBuilderHelper(), mip.ModelSolverHelper(name)
    worths = np.pad(worths, (0, size - len(worths)))
    model.fill_model_from_sparse_data(np.zeros(size), np.ones(size), worths, low, high, matrix)
    model.set_maximize(True)
    if name == "sat":
        solver.set_solver_specific_parameters(_PARAMETERS)
        for variable in range(size):
            model.set_var_integrality(variable, True)
    # The solver cannot see our alarm, so it runs beside this thread, which watches it.
    with ThreadPoolExecutor(1) as executor:
        solving = executor.submit(solver.solve, model)
        while wait([solving], _POLL_SECONDS).not_done:
            if has_expired(alarm):
                solver.interrupt_solve()
        solving.result()
    return solver


def _no_proposal(solver: mip.ModelSolverHelper, lengths: Lengths) -> Proposal:
    return Proposal(None, -1 if solver.status() == mip.SolveStatus.INFEASIBLE else lengths.longest)


def _set_rows(
    constraints: Constraints, table: Table, items: Indices, lengths: Lengths
) -> list[_Rows]:
    limits, quota, count = constraints.limits, constraints.quota, len(items)
    uses = as_scipy(limits.uses)[items].T.tocsr()
    is_minimum = np.isin(np.arange(limits.uses.width), limits.minimums)
    caps, room = uses[~is_minimum], room_for(limits, lengths.longest)[~is_minimum]
    caps.data = np.floor(caps.data * _COST_SCALE)
    holders = sparse.csr_array(1 - uses[is_minimum].toarray())
    groups = _incidence(quota.group[items], len(quota.low))
    everyone = sparse.csr_array(np.ones((1, count)))
    rows = [
        _Rows(caps, None, np.full(len(room), -np.inf), np.floor(room * _COST_SCALE)),
        _Rows(holders, None, -limits.room[is_minimum], np.full(holders.shape[0], np.inf)),
        _Rows(groups, None, quota.low, quota.high),
        _Rows(everyone, None, np.array([lengths.shortest]), np.array([lengths.longest])),
    ]
    if limits.min_distance:
        is_close = np.triu(close_pairs(Distances(table), items, limits.min_distance), 1)
        is_close[table.blank[items]] = is_close[:, table.blank[items]] = False
        first, second = is_close.nonzero()
        pairs = (_incidence(first, count) + _incidence(second, count)).T
        rows.append(_Rows(pairs, None, np.zeros(len(first)), np.ones(len(first))))
    return rows


def _place_rows(
    constraints: Constraints, items: Indices, picks: int
) -> tuple[Indices, list[_Rows]]:
    """Each item's kind, and rows over a variable for each kind and pick.

    Items of one kind use the same windows. Slots stand where they do on a page of all the picks.
    """
    limits, uses = constraints.limits, as_scipy(constraints.limits.uses)
    spaced = np.flatnonzero(limits.window)
    own, numbers = uses[items][:, spaced], dict[bytes, int]()
    own.sort_indices()
    signatures = (used.tobytes() for used in np.split(own.indices, own.indptr[1:-1]))
    kinds = np.array([numbers.setdefault(signature, len(numbers)) for signature in signatures])
    kind_uses = own[np.unique(kinds, return_index=True)[1]].T.tocsr()

    each_kind, all_kinds = sparse.eye_array(len(numbers)), np.ones((1, len(numbers)))
    # A place is filled once at most, and only if the one before it is.
    steps = sparse.eye_array(picks + 1, picks) - sparse.eye_array(picks + 1, picks, k=-1)
    none, first = np.zeros(len(numbers)), 1.0 * (np.arange(picks + 1) == 0)
    rows = [
        _Rows(
            -_incidence(kinds, len(numbers)),
            sparse.kron(each_kind, np.ones((1, picks))),
            none,
            none,
        ),
        _Rows(None, sparse.kron(all_kinds, steps), first - 1, first),
    ]
    layout = np.delete(limits.layout, np.flatnonzero(limits.layout == OPEN)[picks:])
    open_places, taken_places = np.flatnonzero(layout == OPEN), np.flatnonzero(layout != OPEN)
    # On a page that ends early the last slots only come nearer to the picks, never farther.
    ends = np.arange(open_places[0], len(layout))[:, None]
    for window in np.unique(limits.window[spaced]):
        chosen = limits.window[spaced] == window
        near = taken_places[taken_places > open_places[0] - window]
        holds_pick, holds_other = (
            sparse.csr_array(1.0 * ((ends - window < places) & (places <= ends)))
            for places in (open_places, near)
        )
        used = (holds_other @ uses[layout[near]][:, spaced[chosen]]).T.toarray()
        room = np.maximum(limits.room[spaced[chosen], None] - used, 0).ravel()
        rows.append(_Rows(None, sparse.kron(kind_uses[chosen], holds_pick), 0 * room, room))
    return kinds, rows


def _incidence(numbers: Indices, height: int) -> sparse.csr_array:
    """A 1 in each column, at that column's number."""
    places = numbers, np.arange(len(numbers))
    return sparse.csr_array((np.ones(len(numbers)), places), shape=(height, len(numbers)))
