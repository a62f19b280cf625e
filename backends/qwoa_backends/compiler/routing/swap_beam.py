"""A beam search for the swaps that let every one of a set of commuting two-qubit terms meet."""

import numpy as np
from numba import njit

from qwoa_backends.compiler.kernels import ascending, doubled, mix
from qwoa_backends.compiler.routing.chip import NOWHERE, Chip

_WAITING, _MET, _SWAPPED = 0, 1, 2
_PATIENCE = 12


@njit(cache=True)
def search_swaps(
    terms: np.ndarray,
    graph: tuple[np.ndarray, np.ndarray, np.ndarray],
    start: np.ndarray,
    chip: Chip,
    debt: np.ndarray,
    haste: float,
    width: int,
    stride: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The swaps (pairs of sites) and the last layout. A term h hops apart is expected to cost debt[h] more.

    With `haste`, a swap also pays for ending later than the average qubit is busy, which keeps the circuit shallow.
    Each step weighs the edges near the last swap, and every `stride`-th of the others.
    """
    starts, partners, rows = graph
    n, sites, hops, cost, edges = len(start), len(chip.cost), chip.hops, chip.cost, chip.edges
    # A state's row: each qubit's site, each site's qubit and busy time, and each term's status.
    at, clock, status = n, n + sites, n + 2 * sites
    states = np.zeros((2, width, status + len(terms)), np.int32)
    spent, owed = np.zeros((2, width)), np.zeros((2, width))
    waiting, keys, trail = (
        np.zeros((2, width), np.int64),
        np.zeros((2, width), np.uint64),
        np.full((2, width), NOWHERE, np.int64),
    )
    for site in range(sites):
        states[0, 0, at + site] = NOWHERE
    for u in range(n):
        states[0, 0, u], states[0, 0, at + start[u]] = start[u], u
    for t in range(len(terms)):
        apart = hops[start[terms[t, 0]], start[terms[t, 1]]]
        states[0, 0, status + t] = _MET if apart == 1 else _WAITING
        waiting[0, 0] += apart > 1
        for end in range(2 if apart == 1 else 0):
            states[0, 0, clock + start[terms[t, end]]] += 2
        owed[0, 0] += debt[apart]
    log, logged = np.empty((1024, 3), np.int32), 0
    room = width * len(edges)
    options, prices, scores = np.empty((room, 2), np.int64), np.empty(room), np.empty(room)
    side, alive, fewest, stalled = 0, 1, waiting[0, 0], 0
    best, best_trail, best_layout = np.inf, NOWHERE, start.copy()

    while alive:
        found, forced = 0, NOWHERE
        if stalled > _PATIENCE:  # Lost on a plateau: the leader alone goes on, straight to its nearest term.
            alive, nearest = 1, sites
            for t in range(len(terms)):
                apart = hops[states[side, 0, terms[t, 0]], states[side, 0, terms[t, 1]]]
                if states[side, 0, status + t] == _WAITING and apart < nearest:
                    forced, nearest = t, apart
        for s in range(alive):
            row, average = states[side, s], 0.0
            for u in range(n if haste else 0):
                average += row[clock + row[u]] / n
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
                            change += debt[hops[new, site]] - debt[hops[old, site]]
                            if hops[new, site] == 1:
                                change += 2.0 * (cost[new, site] - 1)
                            helps |= hops[new, site] < hops[old, site] and (forced < 0 or forced == rows[i])
                        elif site == new and state == _MET:
                            price = 1.0
                late = max(row[clock + p], row[clock + q]) + price - average
                price = price * cost[p, q] + haste * max(0.0, late) ** 2
                if helps and spent[side, s] + price < best:
                    options[found, 0], options[found, 1], prices[found] = s, e, price
                    scores[found] = spent[side, s] + owed[side, s] + prices[found] + change
                    found += 1

        if not found and waiting[side, 0] and stalled <= _PATIENCE and best == np.inf:
            stalled = _PATIENCE + 1
            continue
        kept, other, stalled = 0, 1 - side, stalled + 1
        for pick in ascending(scores, found):
            if kept == width:
                break
            s, p, q = options[pick, 0], edges[options[pick, 1], 0], edges[options[pick, 1], 1]
            row, new_row, key = states[side, s], states[other, kept], keys[side, s]
            for u in (row[at + p], row[at + q]):
                key ^= mix(np.uint64((u + 1) * sites + p)) ^ mix(np.uint64((u + 1) * sites + q))
            repeated = False
            for earlier in range(kept):
                repeated |= keys[other, earlier] == key
            if repeated:
                continue
            for i in range(len(row)):
                new_row[i] = row[i]
            left, paid = waiting[side, s], spent[side, s] + prices[pick]
            new_row[clock + p] = new_row[clock + q] = max(row[clock + p], row[clock + q]) + 3
            for old, new in ((p, q), (q, p)):
                u = new_row[at + new] = row[at + old]
                if u < 0:
                    continue
                new_row[u] = new
                for i in range(starts[u], starts[u + 1]):
                    site = row[partners[i]]
                    if site == new:
                        new_row[clock + new] -= 2 * (row[status + rows[i]] == _MET)
                        new_row[status + rows[i]] = _SWAPPED
                    elif row[status + rows[i]] == _WAITING and hops[new, site] == 1:
                        new_row[status + rows[i]] = _MET
                        new_row[clock + new] += 2
                        new_row[clock + site] += 2
                        left, paid = left - 1, paid + 2.0 * (cost[new, site] - 1)
            if logged == len(log):
                log = doubled(log)
            log[logged, 0], log[logged, 1], log[logged, 2] = p, q, trail[side, s]
            logged += 1
            if left < (fewest if forced < 0 else waiting[side, s]):
                fewest, stalled = left, 0
            if left:
                spent[other, kept], owed[other, kept], waiting[other, kept] = paid, scores[pick] - paid, left
                keys[other, kept], trail[other, kept] = key, logged - 1
                kept += 1
            elif paid < best:
                best, best_trail = paid, logged - 1
                for u in range(n):
                    best_layout[u] = new_row[u]
        side, alive = other, kept
        if best < np.inf and stalled > _PATIENCE:
            break

    swaps, count = np.empty((logged, 2), np.int32), 0
    while best_trail != NOWHERE:
        count += 1
        swaps[logged - count, 0], swaps[logged - count, 1] = log[best_trail, 0], log[best_trail, 1]
        best_trail = log[best_trail, 2]
    return swaps[logged - count :].copy(), best_layout
