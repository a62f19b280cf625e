"""Variables that all differ."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.checks import whole_number
from qwoa_compile.ir.spaces.space import Multiset, Space
from qwoa_compile.limits import MAX_VALUES, check_limit


@dataclass(frozen=True)
class Permutations(Space):
    """The permutations of `n`, on the transposition graph: a move swaps two variables."""

    n: int
    permutations = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole_number("n", self.n))
        object.__setattr__(self, "k", self.n)
        check_limit(self.n, MAX_VALUES, "values a variable")

    @property
    def factors(self) -> tuple[Multiset]:
        return (Multiset(range(self.n), (1,) * self.n),)

    @property
    def size(self) -> int:
        return math.factorial(self.n)

    def solutions(self, ranks: np.ndarray) -> np.ndarray:
        rest = np.array(ranks, dtype=np.int64)
        columns = np.empty((self.n, len(rest)), dtype=np.int64)
        for variable in reversed(range(self.n)):
            rest, columns[variable] = np.divmod(rest, self.n - variable)
            columns[variable + 1 :] += columns[variable + 1 :] >= columns[variable]
        return columns.T

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.permuted(np.tile(np.arange(self.n), (count, 1)), axis=1)

    def contains(self, rows: np.ndarray) -> np.ndarray:
        return np.asarray((np.sort(rows, axis=1) == np.arange(self.n)).all(axis=1))

    def check(self, solution: Sequence[int]) -> None:
        super().check(solution)
        if len(set(solution)) != self.n:
            raise InputError(f"The solution repeats a value. Use each of 0 to {self.n - 1} once.")
