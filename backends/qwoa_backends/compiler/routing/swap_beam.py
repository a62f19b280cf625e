"""A beam search for the swaps that let every one of a set of commuting two-qubit terms meet.

A state is scored by its cost so far, plus an estimate of the rest from the distances of the terms that still wait.

References:
    Lao and Browne, arXiv 2108.02099 (2QAN), for reordering terms as they are routed and merging swaps with them.
"""

from typing import NamedTuple

import numpy as np

from qwoa_backends.compiler.kernels import int64, mix, moves_up_to, search, stable_argsort
from qwoa_backends.compiler.routing.chip import NOWHERE, Chip
from qwoa_backends.compiler.routing.placement import Adjacency

_WAITING, _MET, _SWAPPED = 0, 1, 2
_MAX_STALLED_STEPS = 12
_LOG_IS_FULL = -2


class _Beam(NamedTuple):
    """The search's arrays. The first six hold the states of this step and of the next."""

    states: np.ndarray
    """A state's row: each qubit's site, each site's qubit and busy time, and each term's status."""
    spent: np.ndarray
    estimated: np.ndarray
    waiting: np.ndarray
    keys: np.ndarray
    last_swap: np.ndarray
    log: np.ndarray
    """Each swap's sites, and the swap before it."""
    candidates: np.ndarray
    """A state and an edge."""
    prices: np.ndarray
    scores: np.ndarray
    orders: np.ndarray
    best_layout: np.ndarray


def search_swaps(
    terms: np.ndarray,
    graph: Adjacency,
    start: np.ndarray,
    chip: Chip,
    distance_cost: np.ndarray,
    delay_weight: float,
    width: int,
    stride: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The swaps (pairs of sites) and the last layout. A term h hops apart is expected to cost distance_cost[h] more.

    With `delay_weight`, a swap also pays for ending later than the average qubit is busy, which keeps the circuit
    shallow. Each step weighs the edges near the last swap, and every `stride`-th of the others.
    """
    n, sites, apart = len(start), len(chip.cost), chip.hops[start[terms[:, 0]], start[terms[:, 1]]]
    occupants = np.full(sites, NOWHERE)
    occupants[start] = np.arange(n)
    busy_until = 2 * np.bincount(start[terms[apart == 1]].ravel(), minlength=sites)
    first = np.concatenate([start, occupants, busy_until, np.where(apart == 1, _MET, _WAITING)])
    capacity, rows = width * len(chip.edges), 8 * width * len(terms) + 1024
    while True:
        beam = _Beam(
            np.tile(first.astype(np.int32), (2, width, 1)),
            np.zeros((2, width)),
            np.full((2, width), distance_cost[apart].sum()),
            np.full((2, width), (apart > 1).sum(), np.int64),
            np.zeros((2, width), np.uint64),
            np.full((2, width), NOWHERE, np.int64),
            np.empty((rows, 3), np.int32),
            np.empty((capacity, 2), np.int64),
            np.empty(capacity),
            np.empty(capacity),
            np.empty((2, capacity), np.int64),
            start.copy(),
        )
        last = _search(terms, graph, chip.hops, chip.cost, chip.edges, distance_cost, delay_weight, stride, beam)
        if last != _LOG_IS_FULL:
            return moves_up_to(beam.log, last), beam.best_layout
        rows *= 4


@search
def _search(
    terms: np.ndarray,
    graph: Adjacency,
    hops: np.ndarray,
    cost: np.ndarray,
    edges: np.ndarray,
    distance_cost: np.ndarray,
    delay_weight: float,
    stride: int,
    beam: _Beam,
) -> int:
    """The log's row for the last swap of the best route, or `_LOG_IS_FULL`."""
    starts, partners, rows = graph
    states, spent, estimated, waiting, keys, last_swap, log, candidates, prices, scores, orders, best_layout = beam
    n, sites, width = len(best_layout), len(cost), spent.shape[1]
    at, busy_until, status = n, n + sites, n + 2 * sites
    now, alive, fewest, stalled, logged = 0, 1, waiting[0, 0], 0, 0
    best, best_last_swap = np.inf, NOWHERE

    while alive:
        found, forced = int64(0), NOWHERE
        # On a plateau, the best state alone goes on, straight to its nearest term.
        if stalled > _MAX_STALLED_STEPS:
            alive, nearest = 1, sites
            for t in range(len(terms)):
                apart = hops[states[now, 0, terms[t, 0]], states[now, 0, terms[t, 1]]]
                if states[now, 0, status + t] == _WAITING and apart < nearest:
                    forced, nearest = t, apart
        for s in range(alive):
            row, average = states[now, s], 0.0
            for u in range(n if delay_weight else 0):
                average += row[busy_until + row[u]] / n
            for e in range(len(edges)):
                p, q = edges[e, 0], edges[e, 1]
                if forced >= 0:
                    if min(hops[row[terms[forced, 0]], p], hops[row[terms[forced, 1]], p]) > 1:
                        continue
                elif stride > 1 and logged and (e + logged) % stride and hops[log[logged - 1, 0], p] > 2:
                    continue
                price, change, helps = (3.0 if row[at + p] >= 0 and row[at + q] >= 0 else 2.0), 0.0, False
                for old, new in ((p, q), (q, p)):
                    u = row[at + old]
                    if u < 0:
                        continue
                    for i in range(starts[u], starts[u + 1]):
                        site, state = row[partners[i]], row[status + rows[i]]
                        if state == _WAITING:
                            change += distance_cost[hops[new, site]] - distance_cost[hops[old, site]]
                            if hops[new, site] == 1:
                                change += 2.0 * (cost[new, site] - 1)
                            helps |= hops[new, site] < hops[old, site] and (forced < 0 or forced == rows[i])
                        elif site == new and state == _MET:
                            price = 1.0
                late = max(row[busy_until + p], row[busy_until + q]) + price - average
                price = price * cost[p, q] + delay_weight * max(0.0, late) ** 2
                if helps and spent[now, s] + price < best:
                    candidates[found, 0], candidates[found, 1], prices[found] = s, e, price
                    scores[found] = spent[now, s] + estimated[now, s] + prices[found] + change
                    found += 1

        if not found and waiting[now, 0] and stalled <= _MAX_STALLED_STEPS and best == np.inf:
            stalled = _MAX_STALLED_STEPS + 1
            continue
        kept, following, stalled = 0, 1 - now, stalled + 1
        stable_argsort(scores, found, orders)
        for rank in range(found):
            if kept == width:
                break
            pick = orders[0, rank]
            s, p, q = candidates[pick, 0], edges[candidates[pick, 1], 0], edges[candidates[pick, 1], 1]
            row, new_row, key = states[now, s], states[following, kept], keys[now, s]
            for u in (row[at + p], row[at + q]):
                key ^= mix(np.uint64((u + 1) * sites + p)) ^ mix(np.uint64((u + 1) * sites + q))
            repeated = False
            for earlier in range(kept):
                repeated |= keys[following, earlier] == key
            if repeated:
                continue
            for i in range(len(row)):
                new_row[i] = row[i]
            left, total = waiting[now, s], spent[now, s] + prices[pick]
            new_row[busy_until + p] = new_row[busy_until + q] = max(row[busy_until + p], row[busy_until + q]) + 3
            for old, new in ((p, q), (q, p)):
                u = new_row[at + new] = row[at + old]
                if u < 0:
                    continue
                new_row[u] = new
                for i in range(starts[u], starts[u + 1]):
                    site = row[partners[i]]
                    if site == new:
                        new_row[busy_until + new] -= 2 * (row[status + rows[i]] == _MET)
                        new_row[status + rows[i]] = _SWAPPED
                    elif row[status + rows[i]] == _WAITING and hops[new, site] == 1:
                        new_row[status + rows[i]] = _MET
                        new_row[busy_until + new] += 2
                        new_row[busy_until + site] += 2
                        left, total = left - 1, total + 2.0 * (cost[new, site] - 1)
            if logged == len(log):
                return _LOG_IS_FULL
            log[logged, 0], log[logged, 1], log[logged, 2] = p, q, last_swap[now, s]
            logged += 1
            if left < (fewest if forced < 0 else waiting[now, s]):
                fewest, stalled = left, 0
            if left:
                spent[following, kept], estimated[following, kept], waiting[following, kept] = (
                    total,
                    scores[pick] - total,
                    left,
                )
                keys[following, kept], last_swap[following, kept] = key, logged - 1
                kept += 1
            elif total < best:
                best, best_last_swap = total, logged - 1
                for u in range(n):
                    best_layout[u] = new_row[u]
        now, alive = following, kept
        if best < np.inf and stalled > _MAX_STALLED_STEPS:
            break
    return best_last_swap
