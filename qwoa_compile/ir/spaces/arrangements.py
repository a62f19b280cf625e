"""Variables among which each value appears a fixed number of times."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.checks import listed, set_fields, whole_number
from qwoa_compile.ir.spaces.factors import Multiset
from qwoa_compile.ir.spaces.overlaps import overlaps, rearranged, short_path, spreading
from qwoa_compile.ir.spaces.permutations import Permutations
from qwoa_compile.ir.spaces.shells import log_binomials
from qwoa_compile.ir.spaces.space import Ramp, Restriction, Space, WalkLimit
from qwoa_compile.ir.spaces.variances import by_cell, permutation_variance
from qwoa_compile.ir.tables import Table
from qwoa_compile.limits import MAX_VALUES, MAX_VARIABLES, check_limit

_MAX_FOLLOWED_DIAMETER = 64
_MAX_ENUMERATED = 2**16
_MAX_VARIANCE_CELLS = 2**25
_SAMPLED_ENTRIES = 20_000


@dataclass(frozen=True, init=False, repr=False)
class Arrangements(Space):
    """The arrangements of a multiset: a move swaps two variables that hold different values.

    Args:
        counts: The value v appears counts[v] times, which may be 0. There are Σ counts variables.

    Example:
        Nine items in three groups of three are `Arrangements([3, 3, 3])`.
    """

    counts: tuple[int, ...]
    kind = "arrangements"

    def __init__(self, counts: Iterable[int]) -> None:
        given = tuple(whole_number("An entry of `counts`", count, least=0) for count in listed("`counts`", counts))
        if not sum(given):
            raise InputError("`counts` add up to 0, which leaves no variables. Say how often each value appears.")
        check_limit(sum(given), MAX_VARIABLES, "variables")
        check_limit(len(given), MAX_VALUES, "values a variable")
        set_fields(self, counts=given, n=sum(given), k=len(given))

    def __repr__(self) -> str:
        return f"Arrangements(counts={list(self.counts)})"

    @property
    def factors(self) -> tuple[Multiset]:
        return (Multiset(range(self.n), self.counts),)

    @property
    def size_formula(self) -> str:
        repeats = [f"{count}!" for count in self.counts if count > 1]
        if len(repeats) > 4:
            repeats = [f"{count}!^{self.counts.count(count)}" for count in sorted(set(self.counts) - {0, 1})]
        below = " ".join(repeats)
        return f"{self.n}!" + (f"/({below})" if len(repeats) > 1 else f"/{below}" if repeats else "")

    @property
    def diameter(self) -> int:
        # A cycle of m variables takes m − 1 swaps, and one that holds a value twice splits in two. So there are at
        # least max(counts) cycles, and just that many if each ascends from the commonest value.
        return self.n - max(self.counts)

    @property
    def mean_distance(self) -> float:
        if len(self._shape) <= 2:
            return self.degree / self.n
        if graph := overlaps(self._shape):
            return float(np.average(graph.distances, weights=np.exp(graph.log_sizes - graph.log_sizes.max())))
        start, count = np.repeat(np.arange(self.k), self.counts), max(2, _SAMPLED_ENTRIES // self.n)
        return float(np.mean([short_path(start, row) for row in self.sample(count, 0)]))

    def walk_limit(self) -> WalkLimit:
        if not self.degree:
            return WalkLimit(math.pi, "exact")
        if max(self.counts) == 1:
            return Permutations(self.n).walk_limit()
        followed = self._followed
        limit = float(spreading(followed).times[-1]) * sum(followed) / self.n
        if followed == self._shape:
            return WalkLimit(limit, "computed")
        # On two values n·t holds or grows with size. On more it falls as the root of the diameter, as on permutations.
        return WalkLimit(limit * (sum(followed[1:]) / self.diameter) ** (0.5 * (len(self._shape) > 2)), "extrapolated")

    def phase_per_move(self, t: float) -> float:
        if max(self.counts) == 1 or not self.degree:
            return math.pi / 2
        times, phases = spreading(self._followed)
        return float(np.interp(t / self.walk_limit().t * times[-1], times, phases))

    @property
    def default_parameters(self) -> Ramp:
        if max(self.counts) == 1:
            return Permutations(self.n).default_parameters
        # The graph's spectral gap is n, so one move forgets n/degree of a linear f. The constants are fitted.
        gamma = (0.5 + 1.2 / len(self._shape)) * max(1, self.degree / self.n) ** 0.5
        return Ramp(round(gamma, 6), float(f"{1.3 / self.n:.6g}"), 0.3)

    def variance(self, tables: Sequence[Table]) -> float | None:
        if self.size <= _MAX_ENUMERATED or any(table.arity > 2 for table in tables):
            return None
        count = min(len(tables), self.k**2 + self.k)
        if count * max(self.n**2, count) > _MAX_VARIANCE_CELLS:
            return None
        # A random permutation of n entries, each labelled with its value, is a random arrangement.
        labels, merged = np.repeat(np.arange(self.k), self.counts), tables if count == len(tables) else by_cell(tables)
        spread = [Table(each.variables, each.weights, each.values[np.ix_(*[labels] * each.arity)]) for each in merged]
        return permutation_variance(self.n, spread)

    def restricted(self, variables: Sequence[int], rng: np.random.Generator) -> Restriction:
        n = len(variables)
        return Restriction(Arrangements(self._shrunk_counts(n)), [np.arange(self.k)] * n)

    def _shrunk_counts(self, n: int) -> tuple[int, ...]:
        """In proportion, but a rare value keeps up to half an equal share, or its copies would never meet."""
        return apportioned(self.counts, n, [min(count, n // (2 * len(self._shape))) for count in self.counts])

    @cached_property
    def _shape(self) -> tuple[int, ...]:
        """The counts that are not 0, largest first. The mixing graph depends on nothing else."""
        return tuple(sorted(filter(None, self.counts), reverse=True))

    @cached_property
    def _followed(self) -> tuple[int, ...]:
        """The shape, or a smaller one like it, whose walk can be followed."""
        shape = self._shape
        while sum(shape[1:]) > _MAX_FOLLOWED_DIAMETER or overlaps(shape) is None:
            others = sum(shape[1:])
            kept = tuple(filter(None, apportioned(shape[1:], min(_MAX_FOLLOWED_DIAMETER, others * 2 // 3))))
            shape = (max(kept[0], shape[0] * sum(kept) // others), *kept)
        return shape

    def _log_shells(self, distance: int) -> np.ndarray:
        most = min(distance, self.diameter)
        if len(self._shape) > 2 and (graph := overlaps(self._shape)):
            return np.array([np.logaddexp.reduce(graph.log_sizes[graph.distances == h]) for h in range(most + 1)])
        if max(self.counts) == 1:
            return Permutations(self.n)._log_shells(distance)
        if len(self._shape) <= 2:
            return np.asarray(sum(log_binomials(count, most) for count in self._shape))
        # An estimate: the shells of a Hamming graph with the same diameter and degree.
        return log_binomials(self.diameter, most) + np.arange(most + 1) * math.log(self.degree / self.diameter)

    def _solutions(self, ranks: np.ndarray) -> np.ndarray:
        kind = np.int64 if self.size * self.n < 2**63 else object
        rows, ranks = np.arange(len(ranks)), ranks.astype(kind)
        left, ways = np.tile(self.counts, (len(ranks), 1)), np.full(len(ranks), self.size, dtype=kind)
        columns = np.empty((self.n, len(ranks)), dtype=np.int64)
        for variable in range(self.n):
            # Of the ways to finish, each unused entry starts an equal share.
            unused, ends = self.n - variable, left.cumsum(axis=1)
            value = columns[variable] = (ends <= (ranks * unused // ways)[:, None]).sum(axis=1)
            ranks = ranks - ways * (ends - left)[rows, value] // unused
            ways = ways * left[rows, value] // unused
            left[rows, value] -= 1
        return columns.T

    def _ranks(self, solutions: np.ndarray) -> np.ndarray:
        kind = np.int64 if self.size * self.n < 2**63 else object
        ranks, ways = np.zeros(len(solutions), dtype=kind), np.full(len(solutions), self.size, dtype=kind)
        for variable in range(self.n):
            value, rest = solutions[:, [variable]], solutions[:, variable:]
            ranks += ways * (rest < value).sum(axis=1) // (self.n - variable)
            ways = ways * (rest == value).sum(axis=1) // (self.n - variable)
        return ranks.astype(np.int64)

    def _contains(self, rows: np.ndarray) -> np.ndarray:
        return np.asarray((np.sort(rows, axis=1) == np.repeat(np.arange(self.k), self.counts)).all(axis=1))

    def _sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.permuted(np.tile(np.repeat(np.arange(self.k), self.counts), (count, 1)), axis=1)

    def _at_distance(self, solutions: np.ndarray, distance: int, rng: np.random.Generator) -> np.ndarray:
        if max(self.counts) == 1:
            return Permutations(self.n)._at_distance(solutions, distance, rng)
        # Line the variables up by value, commonest first and at random among equals, and draw what each becomes.
        values = np.argsort(np.negative(self.counts), kind="stable")
        order = np.argsort(np.argsort(values)[solutions.astype(np.int64)] + rng.random(solutions.shape) / 2, axis=1)
        moved = np.empty_like(solutions)
        np.put_along_axis(moved, order, values[rearranged(self._shape, distance, len(solutions), rng)], axis=1)
        return moved

    def _refusal(self, values: np.ndarray) -> str:
        return f"The solution has the wrong counts. Use the values 0 to {self.k - 1} {list(self.counts)} times each."


class Subsets(Arrangements):
    """`n` bits of which exactly `choose` are 1, on the Johnson graph: a move swaps a 1 with a 0.

    Args:
        n: The number of bits.
        choose: How many of them are 1, from 0 to `n`.

    Example:
        The portfolios of 4 of 14 assets are `Subsets(14, 4)`.
    """

    kind = "subsets"

    def __init__(self, n: int, choose: int) -> None:
        n, choose = whole_number("n", n), whole_number("`choose`", choose, least=0)
        if choose > n:
            raise InputError(f"Cannot choose {choose} of {n}. Use a `choose` of 0 to {n}.")
        super().__init__((n - choose, choose))

    def __repr__(self) -> str:
        return f"Subsets(n={self.n}, choose={self.choose})"

    @property
    def choose(self) -> int:
        """How many bits are 1."""
        return self.counts[1]

    @property
    def size_formula(self) -> str:
        return f"C({self.n}, {self.choose})"

    def restricted(self, variables: Sequence[int], rng: np.random.Generator) -> Restriction:
        n = len(variables)
        return Restriction(Subsets(n, self._shrunk_counts(n)[1]), [np.arange(2)] * n)

    def _refusal(self, values: np.ndarray) -> str:
        return f"The solution has the wrong number of ones. Set exactly {self.choose} of the {self.n} bits."


def apportioned(counts: Sequence[int], total: int, least: Sequence[int] | None = None) -> tuple[int, ...]:
    """Whole numbers in about the proportions of `counts` that add up to `total`. None is left at 0 needlessly."""
    shares = list(least or [0] * len(counts))
    for _ in range(total - sum(shares)):
        # Huntington and Hill's rule: the next unit goes to the greatest count / √(s(s + 1)), where s is its share.
        priorities = [count / max(1e-9, math.sqrt(s * (s + 1))) for count, s in zip(counts, shares, strict=True)]
        shares[priorities.index(max(priorities))] += 1
    return tuple(shares)
