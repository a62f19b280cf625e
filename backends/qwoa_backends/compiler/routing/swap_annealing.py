"""Annealing a layout and a sequence of swaps together, for two-qubit terms that all commute.

A term costs two CX on the cheapest edge where its qubits ever meet, a swap costs three, and a swap on a term's own
qubits covers that term for nothing. A term whose qubits never meet is fined by how close they come.
"""

import numpy as np
from numba import njit

from qwoa_backends.compiler.kernels import below, slack
from qwoa_backends.compiler.routing.chip import Chip
from qwoa_backends.compiler.routing.swap_schedule import empty_timetable, lookups, schedule

_UNMET = np.float32(1e6)
_HOT, _COLD = 0.6, 0.2
_FINE, _FINE_A_HOP = 5.0, 2.0


@njit(cache=True)
def anneal_swaps(
    terms: np.ndarray,
    start: np.ndarray,
    first: np.ndarray,
    chip: Chip,
    readout: float,
    moves: int,
    depth_weight: float,
    rng: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, float]:
    """The best layout and swaps (pairs of sites) found from `start` and `first`, and their cost.

    `readout` is the share of the readout cost at each end that one layer bears. A step of depth costs `depth_weight`.
    """
    n, sites, count = len(start), len(chip.cost), len(terms)
    term_of, around, twice = lookups(terms, n, chip)
    degree = around.shape[1]
    cost, hops, reading = chip.cost, chip.hops, chip.readout * readout

    room = 2 * len(first) + 64
    # Row 0 is the current state, row 1 the trial and row 2 the best.
    layouts, swaps, lengths = np.empty((3, n), np.uint32), np.zeros((3, room, 2), np.uint32), np.zeros(3, np.int64)
    for u in range(n):
        layouts[0, u] = start[u]
    for i in range(len(first)):
        swaps[0, i, 0], swaps[0, i, 1] = first[i, 0], first[i, 1]
    lengths[0] = len(first)
    at, where = np.full(sites + 1, n, np.uint32), np.empty(n + 1, np.uint32)
    cheapest = np.empty(count + 1, np.float32)
    current = best = np.inf
    fine = _FINE + 4 * depth_weight
    timetable = empty_timetable(n, count, room)

    for move in range(moves):
        _copy(layouts, swaps, lengths, 0, 1)
        layout, trial, length = layouts[1], swaps[1], lengths[1]
        if move:
            length = _mutate(layout, trial, length, chip.neighbours, rng)
            if length < 0:
                continue
        lengths[1] = length
        allowed = current + slack(rng, _HOT + (_COLD - _HOT) * move / moves)

        total = 0.0
        for t in range(count):
            cheapest[t] = _UNMET
        for u in range(n):
            at[layout[u]], where[u] = u, layout[u]
            total += reading[layout[u]]
        for u in range(n):
            p = layout[u]
            for j in range(degree):
                t = term_of[u, at[around[p, j]]]
                cheapest[t] = min(cheapest[t], twice[p, j])
        for i in range(length):
            p, q = trial[i, 0], trial[i, 1]
            u, v = at[q], at[p]
            at[p], at[q], where[u], where[v] = u, v, p, q
            total += cost[p, q] * (3 if u != n and v != n else 2)
            cheapest[term_of[u, v]] = 0
            for j in range(degree):
                t = term_of[u, at[around[p, j]]]
                cheapest[t] = min(cheapest[t], twice[p, j])
                t = term_of[v, at[around[q, j]]]
                cheapest[t] = min(cheapest[t], twice[q, j])
        for u in range(n):
            at[where[u]] = n
            total += reading[where[u]]
        unmet = 0
        for t in range(count):
            unmet += cheapest[t] == _UNMET
            total += fine if cheapest[t] == _UNMET else cheapest[t]
        for t in range(count if unmet and total <= allowed else 0):
            if cheapest[t] == _UNMET and total <= allowed:
                x, y = layout[terms[t, 0]], layout[terms[t, 1]]
                closest = hops[x, y]
                for i in range(length):
                    if closest == 2:
                        break
                    p, q = trial[i, 0], trial[i, 1]
                    x = q if x == p else p if x == q else x
                    y = q if y == p else p if y == q else y
                    closest = min(closest, hops[x, y])
                total += _FINE_A_HOP * (closest - 2)
        if depth_weight and total <= allowed:
            total += depth_weight * schedule(terms, term_of, layout, trial[:length], around, twice, timetable)
        if total > allowed:
            continue

        current = total
        if (
            not depth_weight and below(rng, 4) == 0
        ):  # The same circuit backwards, so that later moves hold its other end still.
            for u in range(n):
                layout[u] = where[u]
            for i in range(length // 2):
                for j in range(2):
                    trial[i, j], trial[length - 1 - i, j] = trial[length - 1 - i, j], trial[i, j]
        _copy(layouts, swaps, lengths, 1, 0)
        if not unmet and total < best:
            best = total
            _copy(layouts, swaps, lengths, 1, 2)
    return layouts[2].astype(np.int32), swaps[2, : lengths[2]].astype(np.int32), best


@njit(cache=True)
def _copy(layouts: np.ndarray, swaps: np.ndarray, lengths: np.ndarray, source: int, target: int) -> None:
    lengths[target] = lengths[source]
    for u in range(layouts.shape[1]):
        layouts[target, u] = layouts[source, u]
    for i in range(lengths[source]):
        swaps[target, i, 0], swaps[target, i, 1] = swaps[source, i, 0], swaps[source, i, 1]


@njit(cache=True)
def _mutate(layout: np.ndarray, swaps: np.ndarray, length: int, neighbours: np.ndarray, rng: np.ndarray) -> int:
    """Changes the state at random. Returns the new number of swaps, or −1 if the move is impossible."""
    kind, u = below(rng, 16), below(rng, len(layout))
    if kind < 2:  # Two sites trade qubits from the start.
        p, q = np.int64(layout[u]), np.int64(layout[below(rng, len(layout))])
        if below(rng, 2):
            q = np.int64(neighbours[q, below(rng, neighbours.shape[1])])
        if q < 0 or q == p:
            return -1
        for v in range(len(layout)):
            if layout[v] == q:
                layout[v] = p
        layout[u] = q
        return length

    p, q, place = np.int64(layout[u]), np.int64(-1), below(rng, length + 1)
    if kind >= 5:  # A swap is taken out, and for most kinds put back elsewhere.
        if not length:
            return -1
        old = below(rng, length)
        end = below(rng, 2)
        if kind < 14:
            p = np.int64(swaps[old, end])
        if 7 <= kind < 11:
            q = np.int64(swaps[old, 1 - end])
        length -= 1
        for i in range(old, length):
            swaps[i, 0], swaps[i, 1] = swaps[i + 1, 0], swaps[i + 1, 1]
        if kind < 7:
            return length
        reach = 2 + length // 4
        place = min(length, max(0, old + below(rng, 2 * reach + 1) - reach)) if kind < 14 else min(place, length)
    if kind == 4 or kind == 15:
        place = length - below(rng, 1 + length // 4)
    if q < 0:
        q = np.int64(neighbours[p, below(rng, neighbours.shape[1])])
    if q < 0 or length == len(swaps):
        return -1
    for i in range(length, place, -1):
        swaps[i, 0], swaps[i, 1] = swaps[i - 1, 0], swaps[i - 1, 1]
    swaps[place, 0], swaps[place, 1] = p, q
    return length + 1
