"""The first condition: the walk from any solution gives those h moves away the phase −h·φ, with 0 < φ < π."""

import cmath
import itertools
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np

from qwoa_compile.ir.spaces import Space

# Past this there are too many cycle types to follow. From n=12 to 28 the limit on t is n^(−3/2) times 5.07 to 5.16.
_MAX_FOLLOWED = 20
_STEPS_PER_UNIT = 400
_SERIES_TERMS = 24


@dataclass(frozen=True)
class WalkCondition:
    t: float
    """The program's longest walk."""
    max_t: float
    """The condition holds for 0 < t < max_t."""
    max_t_method: str
    """"exact", "computed" or "extrapolated"."""
    phase_per_move: float | None
    """φ at `t`. None where the condition fails."""
    holds: bool


def walk_condition(space: Space, times: list[float]) -> WalkCondition:
    """The condition for every walk time in `times`. A time of 0 is no walk, and so does no harm."""
    t = max(times, key=abs)
    if space.permutations:
        followed = min(space.n, _MAX_FOLLOWED)
        limit = _first_sign_change(followed) * (followed / space.n) ** 1.5
        method, phase = "computed" if followed == space.n else "extrapolated", math.pi / 2
    else:
        turn = cmath.exp(-1j * space.k * t)
        limit, method = math.pi / space.k, "exact"
        phase = cmath.phase((turn + space.k - 1) * (turn - 1).conjugate())  # Staying's phase less moving's.
    holds = space.k > 1 and min(times) >= 0 and 0 < t < limit
    return WalkCondition(t, limit, method, phase if holds else None, holds)


@cache
def _first_sign_change(n: int) -> float:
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
