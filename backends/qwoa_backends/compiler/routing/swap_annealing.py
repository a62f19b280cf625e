"""Annealing a layout and a sequence of swaps together, for two-qubit terms that all commute.

A term costs two CX on the cheapest edge where its qubits ever meet, a swap costs three, and a swap on a term's own
qubits covers that term for nothing. A term whose qubits never meet is penalised by how far apart they stay.

References:
    Lao and Browne, arXiv 2108.02099 (2QAN), for reordering terms as they are routed and merging swaps with them.
"""

import numpy as np
from numba import njit

from qwoa_backends.compiler.kernels import metropolis_margin, random_below
from qwoa_backends.compiler.routing.chip import Chip
from qwoa_backends.compiler.routing.swap_schedule import empty_timetable, lookups, schedule

_UNMET = np.float32(1e6)
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.6, 0.2
_UNMET_PENALTY, _PENALTY_PER_HOP = 5.0, 2.0
_CURRENT, _TRIAL, _BEST = range(3)

# The annealing moves.
_MOVE_QUBIT = 0  # A qubit starts on another site, and trades with whatever was there.
_INSERT = 1  # A new swap, anywhere in the sequence.
_INSERT_LATE = 2  # The same, in the last quarter.
_DELETE = 3  # A swap is taken out. The rest also start so.
_SHIFT = 4  # It goes back a little earlier or later.
_PIVOT = 5  # The same, and one of its sites takes a random neighbour as its partner.
_REPLACE = 6  # A new swap goes in anywhere.
_REPLACE_LATE = 7  # The same, in the last quarter.
_SHARES = {_MOVE_QUBIT: 2, _INSERT: 2, _INSERT_LATE: 1, _DELETE: 2, _SHIFT: 4, _PIVOT: 3, _REPLACE: 1, _REPLACE_LATE: 1}
_MOVES = np.repeat(list(_SHARES), list(_SHARES.values()))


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
    term_of, adjacent, term_cost = lookups(terms, n, chip)
    degree = adjacent.shape[1]
    cost, hops, readout_cost = chip.cost, chip.hops, chip.readout * readout

    capacity = 2 * len(first) + 64
    # A row each for the current state, the trial and the best.
    layouts, swaps, lengths = np.empty((3, n), np.uint32), np.zeros((3, capacity, 2), np.uint32), np.zeros(3, np.int64)
    for u in range(n):
        layouts[_CURRENT, u] = start[u]
    for i in range(len(first)):
        swaps[_CURRENT, i, 0], swaps[_CURRENT, i, 1] = first[i, 0], first[i, 1]
    lengths[_CURRENT] = len(first)
    at, where = np.full(sites + 1, n, np.uint32), np.empty(n + 1, np.uint32)
    cheapest = np.empty(count + 1, np.float32)
    current = best = np.inf
    penalty = _UNMET_PENALTY + 4 * depth_weight
    timetable = empty_timetable(n, count, capacity)

    for move in range(moves):
        _copy(layouts, swaps, lengths, _CURRENT, _TRIAL)
        layout, trial, length = layouts[_TRIAL], swaps[_TRIAL], lengths[_TRIAL]
        if move:
            length = _mutate(layout, trial, length, chip.neighbours, rng)
            if length < 0:
                continue
        lengths[_TRIAL] = length
        temperature = _FIRST_TEMPERATURE + (_LAST_TEMPERATURE - _FIRST_TEMPERATURE) * move / moves
        allowed = current + metropolis_margin(rng, temperature)

        total = 0.0
        for t in range(count):
            cheapest[t] = _UNMET
        for u in range(n):
            at[layout[u]], where[u] = u, layout[u]
            total += readout_cost[layout[u]]
        for u in range(n):
            p = layout[u]
            for j in range(degree):
                t = term_of[u, at[adjacent[p, j]]]
                cheapest[t] = min(cheapest[t], term_cost[p, j])
        for i in range(length):
            p, q = trial[i, 0], trial[i, 1]
            u, v = at[q], at[p]
            at[p], at[q], where[u], where[v] = u, v, p, q
            total += cost[p, q] * (3 if u != n and v != n else 2)
            cheapest[term_of[u, v]] = 0
            for j in range(degree):
                t = term_of[u, at[adjacent[p, j]]]
                cheapest[t] = min(cheapest[t], term_cost[p, j])
                t = term_of[v, at[adjacent[q, j]]]
                cheapest[t] = min(cheapest[t], term_cost[q, j])
        for u in range(n):
            at[where[u]] = n
            total += readout_cost[where[u]]
        unmet = 0
        for t in range(count):
            unmet += cheapest[t] == _UNMET
            total += penalty if cheapest[t] == _UNMET else cheapest[t]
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
                total += _PENALTY_PER_HOP * (closest - 2)
        if depth_weight and total <= allowed:
            total += depth_weight * schedule(terms, term_of, layout, trial[:length], adjacent, term_cost, timetable)
        if total > allowed:
            continue

        current = total
        # Now and then take the same circuit backwards, so that later moves hold its other end still.
        if not depth_weight and random_below(rng, 4) == 0:
            for u in range(n):
                layout[u] = where[u]
            for i in range(length // 2):
                for j in range(2):
                    trial[i, j], trial[length - 1 - i, j] = trial[length - 1 - i, j], trial[i, j]
        _copy(layouts, swaps, lengths, _TRIAL, _CURRENT)
        if not unmet and total < best:
            best = total
            _copy(layouts, swaps, lengths, _TRIAL, _BEST)
    return layouts[_BEST].astype(np.int32), swaps[_BEST, : lengths[_BEST]].astype(np.int32), best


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
    move, u = _MOVES[random_below(rng, len(_MOVES))], random_below(rng, len(layout))
    if move == _MOVE_QUBIT:
        p, q = np.int64(layout[u]), np.int64(layout[random_below(rng, len(layout))])
        if random_below(rng, 2):
            q = np.int64(neighbours[q, random_below(rng, neighbours.shape[1])])
        if q < 0 or q == p:
            return -1
        for v in range(len(layout)):
            if layout[v] == q:
                layout[v] = p
        layout[u] = q
        return length

    p, q, place = np.int64(layout[u]), np.int64(-1), random_below(rng, length + 1)
    if move not in (_INSERT, _INSERT_LATE):
        if not length:
            return -1
        old = random_below(rng, length)
        end = random_below(rng, 2)
        stays_near = move in (_SHIFT, _PIVOT)
        if stays_near:
            p = np.int64(swaps[old, end])
        if move == _SHIFT:
            q = np.int64(swaps[old, 1 - end])
        length -= 1
        for i in range(old, length):
            swaps[i, 0], swaps[i, 1] = swaps[i + 1, 0], swaps[i + 1, 1]
        if move == _DELETE:
            return length
        if stays_near:
            reach = 2 + length // 4
            place = max(0, old + random_below(rng, 2 * reach + 1) - reach)
        place = min(place, length)
    if move in (_INSERT_LATE, _REPLACE_LATE):
        place = length - random_below(rng, 1 + length // 4)
    if q < 0:
        q = np.int64(neighbours[p, random_below(rng, neighbours.shape[1])])
    if q < 0 or length == len(swaps):
        return -1
    for i in range(length, place, -1):
        swaps[i, 0], swaps[i, 1] = swaps[i - 1, 0], swaps[i - 1, 1]
    swaps[place, 0], swaps[place, 1] = p, q
    return length + 1
