"""What every space of feasible solutions provides, and the two kinds of factor that spaces are made of."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qwoa_compile.errors import InputError


@dataclass(frozen=True)
class Variables:
    """Variables that each take any of k values.

    They are prepared by U_k on each, and mixed by the walk on the complete graph of each one's values.
    """

    variables: range
    k: int

    @property
    def has_exact_mixer(self) -> bool:
        return True


@dataclass(frozen=True)
class Multiset:
    """Variables that hold an arrangement of a multiset, in which the value v appears counts[v] times.

    They are prepared in all arrangements at once, and mixed by swapping two variables that differ.
    """

    variables: range
    counts: tuple[int, ...]

    @property
    def has_exact_mixer(self) -> bool:
        """Swaps that share a variable do not commute, so only a single swap has an exact circuit."""
        return len(self.variables) <= 2


class Space(ABC):
    """The feasible solutions of a problem, and the mixing graph on them.

    A solution gives each of `n` variables a value from 0 to `k` − 1. Solutions are ranked in lexicographic order, so
    variable 0 is the most significant.
    """

    n: int
    k: int
    permutations: bool = False
    """Whether the solutions are the permutations of n."""

    @property
    @abstractmethod
    def factors(self) -> tuple[Variables | Multiset, ...]:
        """The space as a product. This fixes its preparation and its mixer, which act on each factor alone."""

    @property
    def has_exact_mixer(self) -> bool:
        """Whether a circuit can walk on the space exactly."""
        return all(factor.has_exact_mixer for factor in self.factors)

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of solutions."""

    @abstractmethod
    def solutions(self, ranks: np.ndarray) -> np.ndarray:
        """The solutions at `ranks`, one a row."""

    @abstractmethod
    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """`count` uniformly random solutions, one a row."""

    @abstractmethod
    def contains(self, rows: np.ndarray) -> np.ndarray:
        """Whether each row of `n` integers is a solution."""

    def check(self, solution: Sequence[int]) -> None:
        """Refuse anything that is not a solution."""
        if len(solution) != self.n:
            raise InputError(f"The solution has {len(solution)} values. Give one for each of the {self.n} variables.")
        for variable, value in enumerate(solution):
            if not 0 <= value < self.k or value != int(value):
                raise InputError(f"Variable {variable} has the value {value}. Use 0 to {self.k - 1}.")
