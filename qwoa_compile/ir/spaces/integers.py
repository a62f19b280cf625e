"""Variables that are free of each other."""

import cmath
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.checks import listed, set_fields, whole_number
from qwoa_compile.ir.spaces.factors import Variables
from qwoa_compile.ir.spaces.permutations import Permutations
from qwoa_compile.ir.spaces.product import combined_ramp
from qwoa_compile.ir.spaces.shells import convolved, log_binomials, split_distance
from qwoa_compile.ir.spaces.space import Ramp, Restriction, Space, WalkLimit
from qwoa_compile.limits import MAX_VALUES, MAX_VARIABLES, check_limit


@dataclass(frozen=True, init=False, repr=False)
class Integers(Space):
    """`n` variables of `k` values each, on the Hamming graph: a move changes one variable.

    Args:
        n: The number of variables.
        k: Each takes the values 0 to k − 1, so bits have k = 2. A list gives each variable a k of its own. They are
            then in `sizes`, and the attribute `k` is the largest.

    References:
        Bennett, Noakes and Wang, arXiv 2408.06368.
    """

    n: int
    k: int
    _mixed: tuple[int, ...] | None = field(default=None)
    kind = "integers"

    def __init__(self, n: int, k: int | Iterable[int]) -> None:
        n = whole_number("n", n)
        check_limit(n, MAX_VARIABLES, "variables")
        is_list = np.iterable(k) and not isinstance(k, str | bytes | dict)
        sizes = tuple(whole_number("k", size) for size in (listed("`k`", k) if is_list else [k]))
        if is_list and len(sizes) != n:
            raise InputError(f"`k` lists {len(sizes)} sizes for {n} variables. Give one for each, or a single number.")
        check_limit(max(sizes), MAX_VALUES, "values a variable")
        set_fields(self, n=n, k=max(sizes), _mixed=sizes if len(set(sizes)) > 1 else None)

    def __repr__(self) -> str:
        return f"Integers(n={self.n}, k={list(self._mixed) if self._mixed else self.k})"

    of_permutations = staticmethod(Permutations.of_permutations)

    @cached_property
    def factors(self) -> tuple[Variables, ...]:
        if self._mixed is None:
            return (Variables(range(self.n), self.k),)
        runs = [list(run) for _, run in itertools.groupby(range(self.n), self._mixed.__getitem__)]
        return tuple(Variables(range(run[0], run[-1] + 1), self._mixed[run[0]]) for run in runs)

    @property
    def size_formula(self) -> str:
        if len(self._by_size) > 6:
            return f"about 10^{math.log10(self.size):.1f}"
        return " × ".join(f"{k}^{count}" for k, count in self._by_size.items())

    @property
    def diameter(self) -> int:
        return self.n - self._by_size.get(1, 0)

    @property
    def mean_distance(self) -> float:
        # Two random solutions agree on each variable with probability 1/k.
        return sum(count * (1 - 1 / k) for k, count in self._by_size.items())

    def walk_limit(self) -> WalkLimit:
        # φ is π/2 at t = 0. It leaves (0, π) at e^(−ikt) = −1, where both amplitudes below are real.
        return WalkLimit(math.pi / self.k, "exact")

    def phase_per_move(self, t: float) -> float:
        # Up to a common factor, a variable stays with the amplitude e^(−ikt) + k − 1, and moves with e^(−ikt) − 1.
        total = 0.0
        for k, count in self._by_size.items():
            turn = cmath.exp(-1j * k * t)
            total += count * (k - 1) * cmath.phase((turn + k - 1) * (turn - 1).conjugate())
        return total / max(1, self.degree)

    @property
    def default_parameters(self) -> Ramp:
        if self._mixed:
            return combined_ramp([(Integers(count, k), 1.0) for k, count in self._by_size.items() if k > 1])
        if self.k <= 2:
            return self._scaled_ramp(Ramp(gamma=2.4, t=0.45, beta=0.3), at_n=18)
        return self._scaled_ramp(Ramp(gamma=1.5, t=0.7 / self.k, beta=0.3), at_n=12)

    def restricted(self, variables: Sequence[int], rng: np.random.Generator) -> Restriction:
        sizes = [self.sizes[variable] for variable in variables]
        return Restriction(Integers(len(sizes), sizes), list(map(np.arange, sizes)))

    @cached_property
    def _by_size(self) -> dict[int, int]:
        """How many variables have each k."""
        return dict(sorted(Counter(self._mixed).items())) if self._mixed else {self.k: self.n}

    def _shells_by_size(self, distance: int) -> list[np.ndarray]:
        """Among the variables of each k, choose which h change, and one of k − 1 new values for each."""
        reach = {k: min(count, distance) if k > 1 else 0 for k, count in self._by_size.items()}
        return [
            log_binomials(count, reach[k]) + np.arange(reach[k] + 1) * math.log(max(1, k - 1))
            for k, count in self._by_size.items()
        ]

    def _log_shells(self, distance: int) -> np.ndarray:
        return reduce(lambda first, second: convolved(first, second, distance), self._shells_by_size(distance))

    def _solutions(self, ranks: np.ndarray) -> np.ndarray:
        columns = np.empty((self.n, len(ranks)), dtype=np.int64)
        for variable in reversed(range(self.n)):
            ranks, columns[variable] = np.divmod(ranks, self.sizes[variable])
        return columns.T

    def _ranks(self, solutions: np.ndarray) -> np.ndarray:
        return np.asarray(solutions @ np.cumprod([1, *self.sizes[:0:-1]], dtype=np.int64)[::-1])

    def _contains(self, rows: np.ndarray) -> np.ndarray:
        return np.asarray(((rows >= 0) & (rows < (self._mixed or self.k))).all(axis=1))

    def _sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.integers(self._mixed or self.k, size=(count, self.n))

    def _at_distance(self, solutions: np.ndarray, distance: int, rng: np.random.Generator) -> np.ndarray:
        shares = np.full((1, len(solutions)), distance)
        if self._mixed:
            shares = split_distance(self._shells_by_size(distance), distance, len(solutions), rng)
        changed, sizes = np.empty(solutions.shape, dtype=bool), np.array(self._mixed or self.k)
        for (k, count), share in zip(self._by_size.items(), shares, strict=True):
            changed[:, np.equal(self.sizes, k)] = rng.permuted(np.arange(count) < share[:, None], axis=1)
        return np.asarray((solutions + changed * rng.integers(1, np.maximum(2, sizes), size=solutions.shape)) % sizes)
