"""The transposition graph by cycle type: a permutation of n with c cycles lies n − c swaps from the identity."""

import itertools
import math
from collections import defaultdict
from functools import cache

import numpy as np

_STEPS_PER_UNIT = 400
_SERIES_TERMS = 24


def log_shells(n: int, most: int) -> np.ndarray:
    """Entry [m, h] is the log of how many permutations of m ≤ n lie h ≤ `most` swaps from the identity."""
    # c(m, h) = c(m−1, h) + (m−1)·c(m−1, h−1), as element m stands alone or follows one of the m−1 others.
    logs = np.full((n + 1, most + 1), -np.inf)
    logs[:2, 0] = 0
    for m in range(2, n + 1):
        logs[m] = np.logaddexp(logs[m - 1], math.log(m - 1) + np.append(-np.inf, logs[m - 1, :-1]))
    return logs


def with_cycles(n: int, cycles: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Uniformly random permutations with that many cycles. Each new element starts a cycle or joins one."""
    logs = log_shells(n, n - cycles + 1)
    left, joins = np.full(count, n - cycles), np.zeros((n, count), dtype=bool)
    for m in range(n, 1, -1):
        joins[m - 1] = rng.random(count) >= np.exp(logs[m - 1, left] - logs[m, left])
        left -= joins[m - 1]
    result = np.tile(np.arange(n), (count, 1))
    for element in range(1, n):
        rows = np.flatnonzero(joins[element])
        after = rng.integers(element, size=len(rows))
        result[rows, element], result[rows, after] = result[rows, after], element
    return result


@cache
def first_sign_change(n: int) -> float:
    """The first t at which r < 0 for some permutation, whose amplitude is (−i)^distance · r.

    r depends on the cycle type alone, and dr/dt is the sum over nearer neighbours less that over further ones.
    """
    from scipy.sparse import coo_array

    if n == 1:
        return math.pi
    types, rates = {(1,) * n: 0}, defaultdict[tuple[int, int], float](float)
    for cycles in (queue := list(types)):
        for other, rate in _neighbours(cycles):
            if other not in types:
                types[other] = len(types)
                queue.append(other)
            rates[types[cycles], types[other]] += rate
    step = 1 / (n * _STEPS_PER_UNIT)
    flow = coo_array((step * np.array(list(rates.values())), tuple(zip(*rates, strict=True)))).tocsr()
    r, t = np.eye(1, len(types))[0], 0.0
    while True:
        # A Taylor series keeps the tiny amplitudes far away accurate, as long as it reaches them.
        term = after = r
        for power in range(1, _SERIES_TERMS if t < 10 * step else 7):
            term = flow @ term / power
            after = after + term
        if (crossed := after < 0).any():
            return t + step * float((r[crossed] / (r[crossed] - after[crossed])).min())
        r, t = after, t + step


def _neighbours(cycles: tuple[int, ...]) -> list[tuple[tuple[int, ...], float]]:
    """The cycle types one swap away, with how many swaps lead there: negative where two cycles join."""
    found: list[tuple[list[int], float]] = []
    for place, length in enumerate(cycles):
        rest = cycles[:place] + cycles[place + 1 :]
        found += [([*rest, part, length - part], length / 2) for part in range(1, length)]
    for first, second in itertools.combinations(range(len(cycles)), 2):
        others = [length for place, length in enumerate(cycles) if place not in (first, second)]
        found.append(([*others, cycles[first] + cycles[second]], -cycles[first] * cycles[second]))
    return [(tuple(sorted(lengths)), rate) for lengths, rate in found]
