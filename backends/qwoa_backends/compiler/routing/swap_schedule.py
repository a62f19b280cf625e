"""Timing commuting terms adjacent a fixed sequence of swaps. Time is counted in CX: two a term, and three a swap."""

from typing import NamedTuple

import numpy as np
from numba import njit

from qwoa_backends.compiler.routing.chip import Chip

IN_A_SWAP = -1
_UNPLACED = -2


class Timetable(NamedTuple):
    terms: np.ndarray
    """Each term's (start, site, site). One that a swap covers starts at `IN_A_SWAP`."""
    swaps: np.ndarray
    """Each swap's start."""
    busy: np.ndarray
    """Whether each qubit is busy at each time."""


class Lookups(NamedTuple):
    term_of: np.ndarray
    """The term of each two qubits."""
    adjacent: np.ndarray
    """Each site's neighbours."""
    term_cost: np.ndarray
    """The cost of a term on each of those edges, which is that of two CX."""


@njit(cache=True)
def lookups(terms: np.ndarray, n: int, chip: Chip) -> Lookups:
    """Tables for the inner loops.

    Qubit n stands on empty sites, one more site pads the neighbours, and one more term means none: so no branches.
    """
    sites, degree = chip.neighbours.shape
    term_of = np.full((n + 1, n + 1), len(terms), np.uint32)
    for t in range(len(terms)):
        term_of[terms[t, 0], terms[t, 1]] = term_of[terms[t, 1], terms[t, 0]] = t
    adjacent, term_cost = np.full((sites, degree), sites, np.uint32), np.zeros((sites, degree), np.float32)
    for p in range(sites):
        for j in range(degree):
            if chip.neighbours[p, j] >= 0:
                adjacent[p, j], term_cost[p, j] = chip.neighbours[p, j], 2 * chip.cost[p, chip.neighbours[p, j]]
    return Lookups(term_of, adjacent, term_cost)


@njit(cache=True)
def empty_timetable(n: int, terms: int, swaps: int) -> Timetable:
    return Timetable(
        np.empty((terms + 1, 3), np.int64),
        np.empty(swaps, np.int64),
        np.zeros((n + 1, 3 * (terms + swaps) + 8), np.uint8),
    )


@njit(cache=True)
def schedule(
    terms: np.ndarray,
    term_of: np.ndarray,
    layout: np.ndarray,
    swaps: np.ndarray,
    adjacent: np.ndarray,
    term_cost: np.ndarray,
    timetable: Timetable,
) -> float:
    """Fills in the timetable, and returns its length with a little more that grows as more qubits finish late.

    Each term takes the last of its cheapest meetings. It is placed only when a swap is about to end that meeting, in
    the earliest gap, so that it delays no swap it need not.
    """
    placed, swapped, busy = timetable
    n, count, sites = len(layout), len(terms), len(adjacent)
    at, cheapest, chosen = np.empty(sites + 1, np.uint32), np.full(count + 1, np.inf), np.zeros(count + 1, np.int64)
    arrived, free = np.zeros(sites + 1, np.int64), np.zeros(sites + 1, np.int64)
    for t in range(count + 1):
        placed[t, 0] = _UNPLACED if t < count else IN_A_SWAP

    for timing in range(2):  # The first pass chooses each term's meeting, and the second times it.
        for site in range(sites + 1):
            at[site] = n
        for u in range(n):
            at[layout[u]] = u
        for i in range(len(swaps) + 1):
            # A meeting is seen just before the swap that ends it, or after the last swap.
            for end in range(2 if i < len(swaps) else sites):
                p = np.int64(swaps[i, end]) if i < len(swaps) else end
                for j in range(adjacent.shape[1] if at[p] != n else 0):
                    q = adjacent[p, j]
                    t = term_of[at[p], at[q]]
                    if not timing:
                        if i < len(swaps) and q == swaps[i, 1 - end]:
                            placed[t, 0] = IN_A_SWAP
                        elif term_cost[p, j] <= cheapest[t]:
                            cheapest[t], chosen[t] = term_cost[p, j], i
                    elif chosen[t] == i and placed[t, 0] == _UNPLACED:
                        a, b, time = busy[at[p]], busy[at[q]], max(arrived[p], arrived[q])
                        while a[time] or b[time] or a[time + 1] or b[time + 1]:
                            time += 1
                        a[time] = b[time] = a[time + 1] = b[time + 1] = 1
                        free[p], free[q] = max(free[p], time + 2), max(free[q], time + 2)
                        placed[t, 0], placed[t, 1], placed[t, 2] = time, p, q
            if i < len(swaps):
                p, q = swaps[i, 0], swaps[i, 1]
                at[p], at[q] = at[q], at[p]
                if timing:
                    swapped[i] = max(free[p], free[q])
                    free[p] = free[q] = arrived[p] = arrived[q] = swapped[i] + 3

    length, lateness = 1, 0.0
    for site in range(sites):
        length = max(length, free[site])
    for site in range(sites):
        lateness += max(0, free[site] + 8 - length) ** 2
        for time in range(free[site]):
            busy[at[site], time] = 0
    return length + lateness / (8 * n)
