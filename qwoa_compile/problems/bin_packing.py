"""How many vehicles some demands need."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

# The exact search stays within about a second.
_MAX_ITEMS_SEARCHED = 40
_MAX_NODES = 500


class Bins(NamedTuple):
    number: int
    is_least: bool
    """Whether fewer are known not to be enough."""


def fewest_bins(sizes: Sequence[Fraction], capacity: Fraction) -> Bins:
    """Bins that hold every item, none of which is larger than `capacity`: by first fit, and then an integer program."""
    least, loads = max(1, math.ceil(sum(sizes) / capacity)), [Fraction(0)]
    for size in sorted(sizes, reverse=True):
        if (place := next((place for place, load in enumerate(loads) if load + size <= capacity), None)) is None:
            loads.append(size)
        else:
            loads[place] += size
    count = len(loads)
    while count > least and len(sizes) <= _MAX_ITEMS_SEARCHED:
        if not (fits := _fit(sizes, capacity, count - 1)):
            return Bins(count, fits is not None)
        count -= 1
    return Bins(count, count == least)


def _fit(sizes: Sequence[Fraction], capacity: Fraction, bins: int) -> bool | None:
    """Whether the items fit, or None if the search gave up."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    ordered, n = sorted(sizes, reverse=True), len(sizes)
    once = LinearConstraint(np.kron(np.eye(n), np.ones(bins)), 1, 1)
    loads = LinearConstraint(np.kron([float(size / capacity) for size in ordered], np.eye(bins)), ub=1)
    # The bins are alike, so item i may as well go in one of the first i + 1.
    bounds = Bounds(0, np.tri(n, bins).ravel())
    result = milp(
        np.zeros(n * bins),
        integrality=1,
        bounds=bounds,
        constraints=[once, loads],
        options={"node_limit": _MAX_NODES, "presolve": False},
    )
    if result.x is None:
        return False if result.status == 2 else None
    chosen = result.x.reshape(n, bins).argmax(axis=1)
    exact = (sum(size for size, place in zip(ordered, chosen, strict=True) if place == each) for each in range(bins))
    return all(load <= capacity for load in exact) or None
