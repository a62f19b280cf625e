"""Tables: functions of a few variables, given value by value."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qwoa_compile.errors import InputError
from qwoa_compile.ir.checks import integer_array, listed, number_array, set_fields

_CELLS_AT_ONCE = 2**21


class Bounds(NamedTuple):
    """No value lies outside these, ends included."""

    low: float
    high: float


class ByContent:
    """Equality and hashing through a digest, as arrays have neither and nested tallies are costly to compare."""

    def _content(self) -> Iterable[bytes]:
        raise NotImplementedError

    @cached_property
    def digest(self) -> bytes:
        state = hashlib.sha256(type(self).__name__.encode())
        for piece in self._content():
            state.update(len(piece).to_bytes(8))
            state.update(piece)
        return state.digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ByContent) and self.digest == other.digest

    def __hash__(self) -> int:
        return int.from_bytes(self.digest[:7])


def frozen_array(values: ArrayLike, dtype: type) -> np.ndarray:
    array: np.ndarray = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Table(ByContent):
    """Σ_r weights[r] · values[x[variables[r, 0]], x[variables[r, 1]], …].

    One array of values serves every row, which keeps structure: a QAP is its flows (the rows) and its
    distances (the values). With no variables in a row, the table is a constant. Rows of weight zero are dropped.

    Args:
        variables: A row for each summand, with a variable for each axis of `values`. A row names a variable once.
        weights: The weight of each row.
        values: An array with an entry along each axis for each value of that axis's variables.

    Example:
        The weight of the cut edges of the path 0–1–2 is `Table([[0, 1], [1, 2]], [1.5, 2], [[0, 1], [1, 0]])`.
    """

    variables: np.ndarray
    weights: np.ndarray
    values: np.ndarray

    def __init__(self, variables: ArrayLike, weights: ArrayLike, values: ArrayLike) -> None:
        values = frozen_array(number_array("A table's `values`", values), float)
        weights = number_array("A table's `weights`", weights)
        rows = integer_array("A table's `variables`", variables)
        if not values.size:
            raise InputError("A table's `values` are empty. Give an entry for each value of each variable.")
        if weights.ndim != 1 or ((len(weights) or rows.size) and rows.shape != (len(weights), values.ndim)):
            raise InputError("A table needs one weight a row, and one variable a row for each axis of its values.")
        if not (np.isfinite(values).all() and np.isfinite(weights).all()):
            raise InputError("A table holds NaN or an infinite number. Use finite numbers.")
        rows = rows.reshape(len(weights), values.ndim)[weights != 0]
        if (np.diff(np.sort(rows, axis=1), axis=1) == 0).any():
            raise InputError("A table lists one variable twice. List each variable once.")
        weights = frozen_array(weights[weights != 0], float)
        set_fields(self, variables=frozen_array(rows, np.int64), weights=weights, values=values)

    def __repr__(self) -> str:
        return f"Table({self.variables.tolist()}, {self.weights.tolist()}, {self.values.tolist()})"

    @classmethod
    def on(cls, variables: Sequence[int], values: ArrayLike) -> "Table":
        """A table of one row.

        Args:
            variables: A variable for each axis of `values`.
            values: The function's value at each joint value of those variables.

        Returns:
            values[x[variables[0]], x[variables[1]], …].
        """
        return cls([listed("A table's `variables`", variables)], [1.0], values)

    @classmethod
    def constant(cls, value: float) -> "Table":
        """A table of no variables.

        Args:
            value: The constant.

        Returns:
            The table that is `value` at every solution.
        """
        return cls.on((), value)

    @classmethod
    def each(cls, weights: ArrayLike, values: ArrayLike) -> "Table":
        """The same function of each variable.

        Args:
            weights: A weight for each variable, from variable 0 on.
            values: The function's value at each of a variable's k values.

        Returns:
            Σ_i weights[i] · values[x_i].
        """
        return cls(np.arange(np.size(weights))[:, None], weights, values)

    @property
    def arity(self) -> int:
        """The number of variables in a row."""
        return self.values.ndim

    @property
    def is_zero(self) -> bool:
        """Whether the table has no rows, or only zeros for values."""
        return not (len(self.weights) and self.values.any())

    def scaled(self, factor: float) -> "Table":
        """A multiple of the table.

        Args:
            factor: What to multiply every weight by.

        Returns:
            The scaled table.
        """
        return self if factor == 1 else Table(self.variables, self.weights * factor, self.values)

    def bounds(self) -> Bounds:
        """Bounds on the sum, taking each row at its own extreme."""
        ends = np.outer(self.weights, [self.values.min(), self.values.max()])
        return Bounds(float(ends.min(axis=1).sum()), float(ends.max(axis=1).sum()))

    def evaluate(self, solutions: np.ndarray) -> np.ndarray:
        """The table's sum at some solutions.

        Args:
            solutions: An integer array, with a solution in each row.

        Returns:
            A number for each solution.
        """
        total = np.zeros(len(solutions))
        columns, flat = np.asarray(solutions).T, self.values.ravel()
        step = max(1, _CELLS_AT_ONCE // max(1, len(solutions)))
        for start in range(0, len(self.weights), step):
            rows = self.variables[start : start + step]
            index = np.zeros((len(rows), len(solutions)), dtype=np.int64)
            for axis, size in enumerate(self.values.shape):
                index *= size
                index += columns[rows[:, axis]]
            total += self.weights[start : start + step] @ flat[index]
        return total

    def _content(self) -> Iterable[bytes]:
        return repr(self.values.shape).encode(), self.variables.tobytes(), self.weights.tobytes(), self.values.tobytes()


def sum_tables(tables: Iterable[Table], solutions: np.ndarray) -> np.ndarray:
    """The sum of `tables` for each row of `solutions`."""
    return sum((table.evaluate(solutions) for table in tables), np.zeros(len(solutions)))
