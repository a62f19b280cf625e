"""Lists of pairs, as graphs and sparse matrices are stored."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.problems.inputs.reading import Reading


@dataclass(frozen=True)
class Pairs:
    n: int
    ends: np.ndarray
    """Two vertices a row, from 0."""
    weights: np.ndarray | None = None
    names: Sequence[str] | None = None

    def lists_both_ways(self, count: int) -> bool:
        """Whether the rows are `count` pairs, each in both directions."""
        return len(self.ends) == 2 * count and self.distinct() == count

    def keys(self) -> np.ndarray:
        """One integer a row, the same for either order of a pair."""
        return np.asarray(self.ends.min(axis=1) * self.n + self.ends.max(axis=1))

    def loops(self) -> np.ndarray:
        """Whether each row names one vertex twice."""
        return np.asarray(self.ends[:, 0] == self.ends[:, 1])

    def weights_or_ones(self) -> np.ndarray:
        return np.ones(len(self.ends)) if self.weights is None else self.weights

    def distinct(self) -> int:
        return len(np.unique(self.keys()))


def merge_repeats(pairs: Pairs, reading: Reading, default: str | None = None) -> Pairs:
    """Drop the repeats that only restate a pair. Those that remain add up."""
    choice = reading.use("repeats")
    if choice not in (None, "add", "once"):
        raise InputError(f"`repeats` is {choice!r:.40}. Use one of add, once.")
    _, first, which = np.unique(pairs.keys(), return_index=True, return_inverse=True)
    repeats = len(which) - len(first)
    if not repeats:
        return pairs
    agree = pairs.weights is None or bool((pairs.weights == pairs.weights[first][which]).all())
    if choice is None:
        reversals = len(np.unique(pairs.ends[:, 0] * pairs.n + pairs.ends[:, 1])) == len(which)
        choice = default or ("once" if pairs.weights is None or (agree and reversals) else "add")
        done, other = ("count once", "add") if choice == "once" else ("are added up", "once")
        reading.note(f"Repeated pairs ({repeats:,}) {done}." + f" `repeats={other!r}` changes that." * agree)
    if choice == "add":
        return pairs
    if not agree:
        raise InputError("A pair is listed with two different weights. Remove one, or add them with `repeats='add'`.")
    return replace(pairs, ends=pairs.ends[first], weights=None if pairs.weights is None else pairs.weights[first])
