"""Variables that are free of each other."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qwoa_compile.ir.checks import set_fields, whole_number
from qwoa_compile.ir.spaces.factors import Variables
from qwoa_compile.ir.spaces.space import Halves, Ramp, Space, WalkLimit
from qwoa_compile.ir.spaces.variances import product_variance
from qwoa_compile.ir.tables import Table
from qwoa_compile.limits import MAX_VALUES, MAX_VARIABLES, check_limit

_MAX_VARIANCE_CELLS = 2**27
_MAX_VARIANCE_ARITY = 8


@dataclass(frozen=True)
class Integers(Space):
    """`n` variables of `k` values each, on the Hamming graph: a move changes one variable.

    Args:
        n: The number of variables.
        k: Each takes the values 0 to k − 1, so bits have k = 2.

    References:
        Bennett, Noakes and Wang, arXiv 2408.06368.
    """

    n: int
    k: int
    kind = "integers"

    def __post_init__(self) -> None:
        set_fields(self, n=whole_number("n", self.n), k=whole_number("k", self.k))
        check_limit(self.n, MAX_VARIABLES, "variables")
        check_limit(self.k, MAX_VALUES, "values a variable")

    @property
    def factors(self) -> tuple[Variables]:
        return (Variables(range(self.n), self.k),)

    @property
    def size(self) -> int:
        return self.k**self.n

    @property
    def size_formula(self) -> str:
        return f"{self.k}^{self.n}"

    @property
    def degree(self) -> int:
        return self.n * (self.k - 1)

    @property
    def diameter(self) -> int:
        return self.n if self.k > 1 else 0

    @property
    def mean_distance(self) -> float:
        # Two random solutions agree on each variable with probability 1/k.
        return self.n * (1 - 1 / self.k)

    def are_neighbours(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.asarray(np.not_equal(first, second).sum(axis=-1) == 1)

    def walk_limit(self) -> WalkLimit:
        # φ is π/2 at t = 0. It leaves (0, π) at e^(−ikt) = −1, where both amplitudes below are real.
        return WalkLimit(math.pi / self.k, "exact")

    def phase_per_move(self, t: float) -> float:
        # Up to a common factor, a variable stays with the amplitude e^(−ikt) + k − 1, and moves with e^(−ikt) − 1.
        turn = cmath.exp(-1j * self.k * t)
        return cmath.phase((turn + self.k - 1) * (turn - 1).conjugate())

    @property
    def default_parameters(self) -> Ramp:
        if self.k <= 2:
            return self._scaled_ramp(Ramp(gamma=2.4, t=0.45, beta=0.3), at_n=18)
        return self._scaled_ramp(Ramp(gamma=1.5, t=0.7 / self.k, beta=0.3), at_n=12)

    def resized(self, n: int) -> "Integers":
        return Integers(n, self.k)

    def kept_values(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return np.arange(self.k)

    def variance(self, tables: Sequence[Table]) -> float | None:
        cells = sum(len(table.weights) * (self.k + 1) ** table.arity for table in tables)
        fits = cells <= _MAX_VARIANCE_CELLS and all(table.arity <= _MAX_VARIANCE_ARITY for table in tables)
        return product_variance(tables) if fits else None

    def halves(self) -> Halves:
        if not (cut := self._cut):
            return super().halves()
        left, right = self.resized(cut), self.resized(self.n - cut)
        rows = np.arange(left.size)
        return Halves(left.solutions(rows), right.solutions(np.arange(right.size)), [rows])

    def _solutions(self, ranks: np.ndarray) -> np.ndarray:
        columns = np.empty((self.n, len(ranks)), dtype=np.int64)
        for variable in reversed(range(self.n)):
            ranks, columns[variable] = np.divmod(ranks, self.k)
        return columns.T

    def _ranks(self, solutions: np.ndarray) -> np.ndarray:
        return np.asarray(solutions @ self.k ** np.arange(self.n, dtype=np.int64)[::-1])

    def _contains(self, rows: np.ndarray) -> np.ndarray:
        return np.asarray(((rows >= 0) & (rows < self.k)).all(axis=1))

    def _sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.integers(self.k, size=(count, self.n))

    def _at_distance(self, solutions: np.ndarray, distance: int, rng: np.random.Generator) -> np.ndarray:
        changed = rng.permuted(np.tile(np.arange(self.n) < distance, (len(solutions), 1)), axis=1)
        return np.asarray((solutions + changed * rng.integers(1, max(2, self.k), size=solutions.shape)) % self.k)
