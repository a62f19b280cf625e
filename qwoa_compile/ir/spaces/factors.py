"""The two kinds of factor that spaces are products of. A factor fixes its variables' preparation and mixer."""

import itertools
import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Variables:
    """Variables that each take any of k values.

    They are prepared by U_k on each, and mixed by the walk on the complete graph of each one's values.

    Args:
        variables: Their numbers in the space.
        k: How many values each takes.
        time_scale: A walk of time t on the space lasts `time_scale` · t on this factor.
    """

    variables: range
    k: int
    time_scale: float = 1.0

    @property
    def size(self) -> int:
        """The number of joint values."""
        return int(self.k ** len(self.variables))

    @property
    def degree(self) -> int:
        """How many moves lead from any joint value."""
        return len(self.variables) * (self.k - 1)

    @property
    def has_exact_mixer(self) -> bool:
        """True: the walks of different variables commute, and each has an exact circuit."""
        return True


@dataclass(frozen=True)
class Multiset:
    """Variables that hold an arrangement of a multiset.

    They are prepared in all arrangements at once, and mixed by swapping two variables that differ. The adjacency
    matrix is the sum of SWAP over all pairs of variables, less `equal_pairs`.

    Args:
        variables: Their numbers in the space.
        counts: How many times each value appears, which may be 0. Permutations have a 1 for each.
        time_scale: A walk of time t on the space lasts `time_scale` · t on this factor.
    """

    variables: range
    counts: tuple[int, ...]
    time_scale: float = 1.0

    @property
    def k(self) -> int:
        """How many values a variable's register and tables have room for."""
        return len(self.counts)

    @property
    def size(self) -> int:
        """The number of arrangements."""
        return math.prod(map(math.comb, itertools.accumulate(self.counts), self.counts))

    @property
    def equal_pairs(self) -> int:
        """How many pairs of variables hold the same value, in any arrangement."""
        return sum(math.comb(count, 2) for count in self.counts)

    @property
    def degree(self) -> int:
        """How many moves lead from any arrangement. It is 0 where there is only one."""
        return math.comb(len(self.variables), 2) - self.equal_pairs

    @property
    def has_exact_mixer(self) -> bool:
        """Swaps that share a variable do not commute, so few multisets have an exact circuit.

        They are those of one swap or one arrangement, and one bit unlike all others, whose graph is complete.
        """
        return len(self.variables) <= 2 or not self.degree or (self.k == 2 and min(self.counts) == 1)
