"""Variables that are free of each other."""

from dataclasses import dataclass

import numpy as np

from qwoa_compile.ir.checks import whole_number
from qwoa_compile.ir.spaces.space import Space, Variables
from qwoa_compile.limits import MAX_VALUES, MAX_VARIABLES, check_limit


@dataclass(frozen=True)
class Integers(Space):
    """`n` variables of `k` values each, on the Hamming graph: a move changes one variable."""

    n: int
    k: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole_number("n", self.n))
        object.__setattr__(self, "k", whole_number("k", self.k))
        check_limit(self.n, MAX_VARIABLES, "variables")
        check_limit(self.k, MAX_VALUES, "values a variable")

    @property
    def factors(self) -> tuple[Variables]:
        return (Variables(range(self.n), self.k),)

    @property
    def size(self) -> int:
        return self.k**self.n

    def solutions(self, ranks: np.ndarray) -> np.ndarray:
        rest = np.array(ranks, dtype=np.int64)
        columns = np.empty((self.n, len(rest)), dtype=np.int64)
        for variable in reversed(range(self.n)):
            rest, columns[variable] = np.divmod(rest, self.k)
        return columns.T

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.integers(self.k, size=(count, self.n))

    def contains(self, rows: np.ndarray) -> np.ndarray:
        return np.asarray(((rows >= 0) & (rows < self.k)).all(axis=1))
