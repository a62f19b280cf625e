"""Checks and conversions that the front ends share."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_MAGNITUDE, MAX_TABLE_ENTRIES, check_limit
from qwoa_compile.problems.constraints.fractions import common_factor, simple_fraction

_MAX_DECIMALS = 6
_SIGNIFICANT_DIGITS = 6


def is_sparse(values: object) -> bool:
    """Whether `values` is a SciPy sparse matrix, found without importing SciPy."""
    return hasattr(values, "tocoo")


def is_real(value: object) -> bool:
    """Whether `value` is a number, and not a truth value."""
    # The first test is many times quicker, which counts on a long list of edges.
    return type(value) in (int, float) or (isinstance(value, Real | Decimal) and not isinstance(value, bool))


def floats(values: Any, name: str) -> np.ndarray:
    """`values` as floats of any shape, in which a missing value is NaN."""
    if is_sparse(values):
        check_limit(math.prod(values.shape), 2 * MAX_TABLE_ENTRIES, f"numbers in {name}")
        values = values.toarray()
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise ValueError
        return array.astype(float)
    except (OverflowError, TypeError, ValueError):
        raise InputError(f"{name} must hold real numbers only, in rows of equal length.") from None


def numbers(values: Any, name: str, shape: tuple[int | None, ...]) -> np.ndarray:
    """`values` as finite floats of `shape`, where `None` stands for any length."""
    array = floats(values, name)
    if array.ndim != len(shape) or any(want not in (None, got) for want, got in zip(shape, array.shape, strict=True)):
        wanted = " × ".join("any" if size is None else str(size) for size in shape) or "a single number"
        raise InputError(f"{name} has shape {' × '.join(map(str, array.shape)) or 'of one number'}. Give {wanted}.")
    for place in np.argwhere(~(np.abs(np.atleast_1d(array)) <= MAX_MAGNITUDE))[:1]:
        value = np.atleast_1d(array)[tuple(place)]
        raise InputError(f"{name}{place.tolist()} is {value}. Use finite numbers up to {MAX_MAGNITUDE:g}.")
    return array


def names_of(names: Iterable[object] | None) -> tuple[str, ...] | None:
    return None if names is None else tuple(map(str, names))


def vertex_pairs(n: int, pairs: ArrayLike) -> np.ndarray:
    """`pairs` as rows of two vertices, each from 0 to `n` − 1."""
    ends = numbers(pairs, "edges", (None, 2)) if len(pairs) else np.zeros((0, 2))  # type: ignore[arg-type]
    for row, column in np.argwhere((ends % 1 != 0) | (ends < 0) | (ends >= n))[:1]:
        raise InputError(f"edges[{row}] has the vertex {ends[row, column]:g}. Use whole numbers from 0 to {n - 1}.")
    return ends.astype(np.int64)


def merge_pairs(pairs: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each unordered pair once, smaller index first, with its weights added."""
    size = int(pairs.max(initial=0)) + 1
    merged, which = np.unique(pairs.min(axis=1) * size + pairs.max(axis=1), return_inverse=True)
    return np.column_stack(np.divmod(merged, size)), np.bincount(which, weights, len(merged))


@dataclass(frozen=True)
class Unit:
    """The unit in which real quantities are counted as integers."""

    size: float
    exact: bool

    @classmethod
    def of(cls, values: np.ndarray) -> "Unit":
        """The largest unit that counts `values` exactly, if they are simple fractions; otherwise six digits of them."""
        largest = float(np.abs(values).max(initial=0))
        if largest == 0:
            return cls(1.0, True)
        for decimals in range(_MAX_DECIMALS + 1):
            scaled = values * 10.0**decimals
            if np.allclose(scaled, np.rint(scaled), rtol=1e-14, atol=0):
                return cls(math.gcd(*map(int, np.rint(scaled))) / 10**decimals, True)
        fractions = [simple_fraction(value) for value in np.unique(values).tolist()]
        size = common_factor(fraction for fraction in fractions if fraction is not None)
        if None not in fractions and largest <= size * 10**_SIGNIFICANT_DIGITS:
            return cls(float(size), True)
        return cls(10.0 ** (math.floor(math.log10(largest)) + 1 - _SIGNIFICANT_DIGITS), False)

    def count(self, values: ArrayLike, rounding: np.ufunc = np.rint) -> np.ndarray:
        """`values` in whole units. Those that are whole up to float error stay so, whatever the `rounding`."""
        scaled = np.asarray(values) / self.size
        is_whole = self.exact | np.isclose(scaled, np.rint(scaled), rtol=1e-13, atol=0)
        return np.where(is_whole, np.rint(scaled), rounding(scaled))
