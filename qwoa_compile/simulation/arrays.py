"""Allocating arrays the size of a state, and reading them without temporaries of that size."""

from collections.abc import Iterator

import numpy as np

_ALIGNMENT = 64
_BLOCK = 2**16


def aligned_empty(size: int, dtype: type | np.dtype) -> np.ndarray:
    """An array that starts on a cache line, so that vector loads do not straddle two."""
    raw = np.empty(size * np.dtype(dtype).itemsize + _ALIGNMENT, dtype=np.uint8)
    start = -raw.ctypes.data % _ALIGNMENT
    return raw[start : start + len(raw) - _ALIGNMENT].view(dtype)


def squared(amplitudes: np.ndarray) -> np.ndarray:
    """|amplitude|² of each."""
    return np.square(amplitudes.real) + np.square(amplitudes.imag)


def probability_within(amplitudes: np.ndarray, chosen: np.ndarray) -> float:
    """The probability of measuring one of the `chosen` solutions."""
    parts = blocks(len(amplitudes))
    return min(1.0, sum(float(squared(amplitudes[part][chosen[part]]).sum(dtype=float)) for part in parts))


def blocks(size: int) -> Iterator[slice]:
    """Slices that cover `size` entries, each small enough for the cache."""
    return (slice(start, start + _BLOCK) for start in range(0, size, _BLOCK))
