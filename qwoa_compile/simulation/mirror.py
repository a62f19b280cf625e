"""The hypercube walk on half a state, for values that flipping every bit leaves unchanged.

The state then reads the same backwards, so the half with variable 0 at 0 holds all of it. Flipping variable 0 pairs
each amplitude of that half with the one as far from its other end.
"""

from typing import Any

import numpy as np

from qwoa_compile.ir.spaces import Integers
from qwoa_compile.simulation.hamming import HammingEngine, overlap_in
from qwoa_compile.simulation.lanes import BYTES, add, backwards, load, part_products, parts_swapped, store, times
from qwoa_compile.simulation.threads import in_pieces, inlined, kernel


@inlined
def _mix_ends(state: np.ndarray, first: int, last: int, gain: complex) -> Any:
    one, two = load(state, first), backwards(load(state, last))
    total = add(one, two)
    change = times(total, gain)
    store(state, first, add(one, change))
    store(state, last, backwards(add(two, change)))
    return total


@kernel
def _reflect(start: int, stop: int, state: np.ndarray, costate: np.ndarray | None, gain: complex) -> float:
    """Walk variable 0, as a sweep of `HammingEngine` walks the others."""
    width, overlap = BYTES // state.itemsize, 0.0
    scratch = np.empty(width, state.dtype)
    for first in range(start * width, stop * width, width):
        total = _mix_ends(state, first, len(state) - width - first, gain)
        if costate is not None:
            cototal = _mix_ends(costate, first, len(state) - width - first, gain)
            overlap += overlap_in(part_products(cototal, parts_swapped(total)), scratch)
    return overlap


class MirrorEngine(HammingEngine):
    """Takes the first half of the state, scaled to norm 1."""

    def __init__(self, space: Integers, dtype: type) -> None:
        super().__init__(Integers(space.n - 1, 2), dtype)
        self.shift += 1

    def _sweeps(self, state: np.ndarray, costate: np.ndarray | None, gain: complex) -> float:
        ends = in_pieces(_reflect, state.nbytes // (2 * BYTES), len(state), state, costate, gain)
        return ends + super()._sweeps(state, costate, gain)
