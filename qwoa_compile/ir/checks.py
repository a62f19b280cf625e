"""Checks on what users pass to the IR. Each returns a plain Python value, or says which argument is wrong."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from types import UnionType
from typing import Any, get_args

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_TALLY_BITS


def set_fields(frozen: object, **values: Any) -> None:
    """Fill the fields of a frozen dataclass."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def instance(what: str, value: Any, kind: type | UnionType) -> Any:
    """`value`, if it is a `kind`."""
    if not isinstance(value, kind):
        wanted = " or ".join(each.__name__ for each in ([kind] if isinstance(kind, type) else get_args(kind)))
        raise InputError(f"{what} must be of type {wanted}, not {type(value).__name__}.")
    return value


def listed(what: str, values: Any, kind: type | UnionType = object) -> tuple[Any, ...]:
    """A list, tuple or array of `kind` as a tuple."""
    is_single = isinstance(values, str | bytes | Mapping) or getattr(values, "ndim", 1) == 0
    if is_single or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list, not {type(values).__name__}. Put a single entry in brackets.")
    return tuple(instance(f"{what}: entry {place}", value, kind) for place, value in enumerate(values))


def pairs(what: str, values: Any, form: str) -> list[tuple[Any, ...]]:
    """A list of pairs, each of which reads as `form`."""
    found = [tuple(entry) if np.iterable(entry) else () for entry in listed(what, values)]
    if any(len(entry) != 2 for entry in found):
        raise InputError(f"{what} must be a list of pairs {form}.")
    return found


def real_number(what: str, value: Any) -> float:
    """A finite number of Python, NumPy or SymPy, such as `sympy.pi / 4`, as a float."""
    number = _unwrapped(value)
    is_real = isinstance(number, Real) or (getattr(number, "is_number", False) and number.is_real)
    if isinstance(number, bool) or not is_real or not abs(number) < 1e308 or math.isnan(number):
        raise InputError(f"{what} is {value!r:.40}. Use a finite number.")
    return float(number)


def whole_number(what: str, value: Any, least: int = 1) -> int:
    """A count as an int."""
    number = _unwrapped(value)
    if isinstance(number, bool) or not isinstance(number, Integral) or int(number) < least:
        raise InputError(f"{what} is {value!r:.40}. It must be a whole number, {least} or more.")
    return int(number)


def tally_number(what: str, value: Any) -> int:
    """A number to add to a tally or compare it with, as an int."""
    number = real_number(what, value)
    if number % 1:
        raise InputError(f"{what} is {number}, but tallies count in whole numbers. Round it, or scale the tally.")
    if abs(number) >= 2 ** (2 + MAX_TALLY_BITS):
        raise InputError(f"{what} is {number:g}, which is too large for a tally. Use coarser units.")
    return int(number)


def number_array(what: str, values: Any) -> np.ndarray:
    """A rectangular array of real numbers, with whole numbers kept as they are."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = array.astype(float)
    except (OverflowError, TypeError, ValueError):
        array = None
    if array is None or array.dtype.kind not in "biuf":
        raise InputError(f"{what} must be real numbers, in rows of equal length.")
    return array


def integer_array(what: str, values: Any) -> np.ndarray:
    """A rectangular array of whole numbers, as int64."""
    array = number_array(what, values)
    if array.dtype.kind in "uf" and not ((np.abs(array) < 2.0**63) & (np.floor(array) == array)).all():
        raise InputError(f"{what} must be whole numbers below 2^63.")
    return array.astype(np.int64, copy=False)


def _unwrapped(value: Any) -> Any:
    return value.item() if isinstance(value, np.ndarray | np.generic) and value.ndim == 0 else value
