"""Variables that all differ."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qwoa_compile.ir.checks import set_fields, whole_number
from qwoa_compile.ir.spaces.cycles import first_sign_change, log_shells, with_cycles
from qwoa_compile.ir.spaces.factors import Multiset
from qwoa_compile.ir.spaces.space import Ramp, Restriction, Space, WalkLimit
from qwoa_compile.ir.spaces.variances import permutation_variance
from qwoa_compile.ir.tables import Table
from qwoa_compile.limits import MAX_VALUES, check_limit

_MAX_VARIANCE_CELLS = 2**25
_MAX_ENUMERATED_N = 6
# Past this there are too many cycle types to follow. From n=12 to 28 the limit on t is n^(−3/2) times 5.07 to 5.16.
_MAX_FOLLOWED_N = 20


@dataclass(frozen=True)
class Permutations(Space):
    """The permutations of `n`, on the transposition graph: a move swaps two variables.

    Args:
        n: The number of variables, which take each of the values 0 to n − 1 once.

    References:
        Bennett, Noakes and Wang, arXiv 2408.06368.
    """

    n: int
    kind = "permutations"
    permutations = True

    def __post_init__(self) -> None:
        n = whole_number("n", self.n)
        check_limit(n, MAX_VALUES, "values a variable")
        set_fields(self, n=n, k=n)

    @staticmethod
    def of_permutations(n: int) -> "Permutations":
        """A released way to write `Permutations(n)`."""
        return Permutations(n)

    @property
    def factors(self) -> tuple[Multiset]:
        return (Multiset(range(self.n), (1,) * self.n),)

    @property
    def size_formula(self) -> str:
        return f"{self.n}!"

    @property
    def diameter(self) -> int:
        return self.n - 1

    @property
    def mean_distance(self) -> float:
        # The distance is n less the number of cycles, and a random permutation has 1/m cycles of length m on average.
        return self.n - sum(1 / length for length in range(1, self.n + 1))

    def walk_limit(self) -> WalkLimit:
        followed = min(self.n, _MAX_FOLLOWED_N)
        method = "computed" if followed == self.n else "extrapolated"
        return WalkLimit(first_sign_change(followed) * (followed / self.n) ** 1.5, method)

    def phase_per_move(self, t: float) -> float:
        # Every swap changes the parity, so an amplitude h moves away is (−i)^h times a real number.
        return math.pi / 2

    @property
    def default_parameters(self) -> Ramp:
        return self._scaled_ramp(Ramp(gamma=1.25, t=1.1 / self.n, beta=0.4), at_n=9)

    def restricted(self, variables: Sequence[int], rng: np.random.Generator) -> Restriction:
        n = len(variables)
        return Restriction(Permutations(n), [rng.choice(self.n, n, replace=False)] * n)

    def variance(self, tables: Sequence[Table]) -> float | None:
        if self.n <= _MAX_ENUMERATED_N or any(table.arity > 2 for table in tables):
            return None
        fits = len(tables) * max(self.n**2, len(tables)) <= _MAX_VARIANCE_CELLS
        return permutation_variance(self.n, tables) if fits else None

    def _log_shells(self, distance: int) -> np.ndarray:
        most = min(distance, self.diameter)
        return np.asarray(log_shells(self.n, most)[self.n, : most + 1])

    def _solutions(self, ranks: np.ndarray) -> np.ndarray:
        columns = np.empty((self.n, len(ranks)), dtype=np.int64)
        for variable in reversed(range(self.n)):
            ranks, columns[variable] = np.divmod(ranks, self.n - variable)
            columns[variable + 1 :] += columns[variable + 1 :] >= columns[variable]
        return columns.T

    def _ranks(self, solutions: np.ndarray) -> np.ndarray:
        # In the factorial number system, a variable's digit counts the later variables with smaller values.
        ranks = np.zeros(len(solutions), dtype=np.int64)
        for variable in range(self.n):
            digits = (solutions[:, variable + 1 :] < solutions[:, [variable]]).sum(axis=1)
            ranks = ranks * (self.n - variable) + digits
        return ranks

    def _contains(self, rows: np.ndarray) -> np.ndarray:
        return np.asarray((np.sort(rows, axis=1) == np.arange(self.n)).all(axis=1))

    def _sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.permuted(np.tile(np.arange(self.n), (count, 1)), axis=1)

    def _at_distance(self, solutions: np.ndarray, distance: int, rng: np.random.Generator) -> np.ndarray:
        return np.take_along_axis(solutions, with_cycles(self.n, self.n - distance, len(solutions), rng), axis=1)

    def _refusal(self, values: np.ndarray) -> str:
        return f"The solution repeats a value. Use each of 0 to {self.n - 1} once."
