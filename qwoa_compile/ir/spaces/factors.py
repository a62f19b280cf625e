"""The two kinds of factor that spaces are products of. A factor fixes its variables' preparation and mixer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Variables:
    """Variables that each take any of k values.

    They are prepared by U_k on each, and mixed by the walk on the complete graph of each one's values.

    Args:
        variables: Their numbers in the space.
        k: How many values each takes.
    """

    variables: range
    k: int

    @property
    def has_exact_mixer(self) -> bool:
        """True: the walks of different variables commute, and each has an exact circuit."""
        return True


@dataclass(frozen=True)
class Multiset:
    """Variables that hold an arrangement of a multiset.

    They are prepared in all arrangements at once, and mixed by swapping two variables that differ.

    Args:
        variables: Their numbers in the space.
        counts: How many times each value appears. Permutations have a 1 for each.
    """

    variables: range
    counts: tuple[int, ...]

    @property
    def has_exact_mixer(self) -> bool:
        """Swaps that share a variable do not commute, so only a single swap has an exact circuit."""
        return len(self.variables) <= 2
