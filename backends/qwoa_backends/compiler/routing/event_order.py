"""Annealing the order of a routed layer's terms and swaps for depth. The gates themselves stay the same."""

import numpy as np
from numba import njit

from qwoa_backends.compiler.kernels import metropolis_margin, random_below

_FIRST_TEMPERATURE = 0.3
_CX_IN_A_SWAP = 3


@njit(cache=True)
def reorder(events: np.ndarray, hops: np.ndarray, moves: int, rng: np.ndarray) -> np.ndarray:
    """A shallower order for `events`, as places in it.

    An event is (a, b, CX gates), for whatever started on sites a and b. One of three gates is a swap. An order is
    allowed if the two are neighbours whenever their event comes. An annealing move takes one event elsewhere.
    """
    count, sites = len(events), len(hops)
    order, trial, best = np.arange(count), np.arange(count), np.arange(count)
    where, free = np.empty(sites, np.uint32), np.empty(sites, np.int32)
    current = lowest = np.inf
    for move in range(moves):
        old = random_below(rng, count)
        reach = count if random_below(rng, 4) == 0 else 1 + count // 6
        new = min(count - 1, max(0, old + random_below(rng, 2 * reach + 1) - reach)) if move else old
        for i in range(count):
            trial[i] = order[old if i == new else i + (old <= i < new) - (new < i <= old)]
        for site in range(sites):
            where[site], free[site] = site, 0
        length = 0
        for event in trial:
            a, b, gates = events[event, 0], events[event, 1], events[event, 2]
            if hops[where[a], where[b]] != 1:
                length = -1
                break
            free[a] = free[b] = max(free[a], free[b]) + gates
            length = max(length, free[a])
            if gates == _CX_IN_A_SWAP:
                where[a], where[b] = where[b], where[a]
        if length < 0:
            continue
        # Qubits that finish late count too, or most moves would look alike.
        cost = float(length)
        for site in range(sites):
            cost += max(0, free[site] + 8 - length) ** 2 / 1024 + free[site] / 32
        if cost <= current + metropolis_margin(rng, _FIRST_TEMPERATURE * (1 - move / moves)):
            current, order, trial = cost, trial, order
            if length < lowest:
                lowest = length
                for i in range(count):
                    best[i] = order[i]
    return best
