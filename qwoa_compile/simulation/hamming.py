"""The walk on the Hamming graph, for any k.

On one variable A + 1 is the all-ones matrix J, and exp(−itJ) adds (e^(−ikt) − 1)/k times their sum to each of k
amplitudes. A sweep walks a group of variables at once, on tiles small enough for the cache. A tile has a row for each
joint value of the group, and a vector lane for each of a few joint values of the other variables.
"""

import math
from typing import Any

import numpy as np

from qwoa_compile.ir.spaces import Integers
from qwoa_compile.simulation.lanes import BYTES, add, load, load_one, part_products, parts_swapped, store, times, zeros
from qwoa_compile.simulation.phases import CompiledPhases
from qwoa_compile.simulation.threads import in_pieces, inlined, kernel

_MAX_TILE_ROWS = 256


@inlined
def _new_tile(state: np.ndarray, rows: int) -> np.ndarray:
    tile = np.empty((rows + 1) * (BYTES // state.itemsize), state.dtype)
    return tile[(BYTES - np.intp(tile.ctypes.data) % BYTES) // state.itemsize :]


@inlined
def _exchange(state: np.ndarray, tile: np.ndarray, number: int, rows: int, stride: int, back: bool) -> None:
    """Copy tile `number` out of the state, or `back` into it. Lanes past the end of the state are zero."""
    width = BYTES // state.itemsize
    outer, inner = divmod(number * width, stride)
    if inner + width <= stride:
        first = outer * rows * stride + inner
        for row in range(rows):
            if back:
                store(state, first + row * stride, load(tile, row * width))
            else:
                store(tile, row * width, load(state, first + row * stride))
        return
    for lane in range(width):
        first = outer * rows * stride + inner
        if first < len(state):
            for row in range(rows):
                if back:
                    store(state, first + row * stride, load_one(tile, row * width + lane))
                else:
                    store(tile, row * width + lane, load_one(state, first + row * stride))
        else:
            for row in range(rows):
                tile[row * width + lane] = 0
        outer, inner = (outer + 1, 0) if inner + 1 == stride else (outer, inner + 1)


@inlined
def _mix(tile: np.ndarray, first: int, step: int, k: int, gain: complex) -> Any:
    """Add `gain` times their sum to k rows, and return that sum."""
    one, two = load(tile, first), load(tile, first + step)
    total = add(one, two)
    for value in range(2, k):
        total = add(total, load(tile, first + value * step))
    change = times(total, gain)
    store(tile, first, add(one, change))
    store(tile, first + step, add(two, change))
    for value in range(2, k):
        store(tile, first + value * step, add(load(tile, first + value * step), change))
    return total


@inlined
def overlap_in(products: Any, scratch: np.ndarray) -> float:
    """Σ Im(conj(a) · b) over the lanes, from `part_products(a, parts_swapped(b))`."""
    store(scratch, 0, products)
    overlap = 0.0
    for lane in range(BYTES // scratch.itemsize):
        overlap += scratch[lane].real - scratch[lane].imag
    return overlap


@kernel
def _sweep(
    start: int, stop: int, state: np.ndarray, costate: np.ndarray | None, k: int, rows: int, stride: int, gain: complex
) -> float:
    """Walk a group on tiles `start` to `stop`. With a costate, walk both and return Σ Im⟨costate|J|state⟩."""
    width = BYTES // state.itemsize
    tile, cotile, overlap = _new_tile(state, rows), _new_tile(state, rows), 0.0
    for number in range(start, stop):
        _exchange(state, tile, number, rows, stride, False)
        if costate is not None:
            _exchange(costate, cotile, number, rows, stride, False)
        step, products = width, zeros(state)
        while step < rows * width:
            base = 0
            while base < rows * width:
                for first in range(base, base + step, width):
                    total = _mix(tile, first, step, k, gain)
                    if costate is not None:
                        cototal = _mix(cotile, first, step, k, gain)
                        products = add(products, part_products(cototal, parts_swapped(total)))
                base += step * k
            step *= k
        _exchange(state, tile, number, rows, stride, True)
        if costate is not None:
            _exchange(costate, cotile, number, rows, stride, True)
            overlap += overlap_in(products, tile)
    return overlap


class HammingEngine(CompiledPhases):
    """The `Engine` for variables of k ≥ 2 values each. In a product, the last one's values lie `stride` apart."""

    def __init__(self, space: Integers, dtype: type, stride: int = 1) -> None:
        super().__init__(dtype)
        self.shift = float(space.n)
        self._k, self._stride = space.k, stride
        sweeps = -(-space.n // max(1, int(math.log(_MAX_TILE_ROWS + 0.5, space.k))))
        self._rows = [space.k ** ((space.n + place) // sweeps) for place in reversed(range(sweeps))]

    def walk(self, state: np.ndarray, t: float) -> None:
        self._sweeps(state, None, self._gain(state, t))

    def unwalk(self, state: np.ndarray, costate: np.ndarray, t: float) -> float:
        return self._sweeps(state, costate, self._gain(state, -t))

    def _gain(self, state: np.ndarray, t: float) -> complex:
        return state.dtype.type(np.expm1(-1j * self._k * t) / self._k)

    def _sweeps(self, state: np.ndarray, costate: np.ndarray | None, gain: complex) -> float:
        overlap, stride = 0.0, self._stride
        for rows in self._rows:
            tiles = -(-state.nbytes // (rows * BYTES))
            overlap += in_pieces(_sweep, tiles, len(state), state, costate, self._k, rows, stride, gain)
            stride *= rows
        return overlap
