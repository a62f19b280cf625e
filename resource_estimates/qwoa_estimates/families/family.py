"""Families of problems, and what a row for one assumes about the instance."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from sympy import Symbol

from qwoa_compile.errors import InputError
from qwoa_compile.limits import check_limit
from qwoa_compile.problems.registry import problem_name
from qwoa_estimates.formulas import phases
from qwoa_estimates.formulas import symbols as s
from qwoa_estimates.formulas.program import Phase
from qwoa_estimates.formulas.spaces import INTEGERS, PERMUTATIONS, SpaceFormulas
from qwoa_estimates.scalars import python_number, use_python_numbers

MAX_SIZE = 10**9
MEAN_DEMAND = 400
_SPARE_CAPACITY = Fraction(7, 5)
_DEFAULT_K = 3
_MAX_COMPARED_MULTIPLES = 16

_PAIRS = "{share} of all pairs, spread over as many variables as they can be,"
_FIELDS = f"{_PAIRS} are coupled, and every variable has a nonzero field"


class _Model(NamedTuple):
    """A family's space, its phase's formula, and what that assumes of the instance."""

    space: SpaceFormulas
    phase: Phase
    assumption: str


_MODELS = {
    "maxcut": _Model(INTEGERS, phases.maxcut, f"{_PAIRS} are edges"),
    "mis": _Model(INTEGERS, phases.qubo, f"{_PAIRS} are edges, and no vertex's weight cancels its penalties exactly"),
    "qubo": _Model(INTEGERS, phases.qubo, _FIELDS),
    "ising": _Model(INTEGERS, phases.qubo, _FIELDS),
    "qap": _Model(
        PERMUTATIONS,
        phases.pair_tables,
        f"{_PAIRS} have a flow, no facility has one to itself, and the distances have no special structure",
    ),
    "tsp": _Model(PERMUTATIONS, phases.tour, "the distances have no special structure"),
    "kmeans": _Model(INTEGERS, phases.kmeans, "no two points coincide"),
    "cflp": _Model(
        INTEGERS,
        phases.facilities,
        f"demands are positive whole numbers with a mean of {MEAN_DEMAND} and no common factor, equal capacities "
        f"add up to {float(_SPARE_CAPACITY)} times the demand, and no cost is zero",
    ),
    "custom": _Model(INTEGERS, phases.pair_tables, f"{_PAIRS} have a k × k table with no special structure"),
}
# Which penalty weights are nonzero. The first pattern is the default.
_PENALTY_PATTERNS = {"mis": ((True, False), (True, True)), "cflp": ((True, True, False),)}


@dataclass(frozen=True)
class Family:
    """Typical instances of a problem at every size. `assumption` says what is typical.

    Args:
        problem: "maxcut", "mis", "qubo", "ising", "qap", "tsp", "kmeans", "cflp", or "custom", which stands for
            k-valued variables with tables on pairs.
        k: The values that a variable takes, for kmeans, cflp and custom. None stands for 3.
        density: The share of pairs that have a term, for all but tsp, kmeans and cflp. None stands for 1.
        penalty: The phase's penalty weights, for mis and cflp. Only which of them are zero matters.
        align_cluster_means: For kmeans, whether the phase is that of `kmeans` with the same argument.
    """

    problem: str
    k: int | None = None
    density: float | None = None
    penalty: tuple[float, ...] | None = None
    align_cluster_means: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "problem", problem_name(self.problem))
        use_python_numbers(self, "k", "density", "align_cluster_means")
        if self.penalty is not None:
            object.__setattr__(self, "penalty", tuple(map(python_number, self.penalty)))
        if self.k is not None:
            if not self.takes_k:
                raise InputError(f"The {self.problem} family sets its own k. Leave `k` out.")
            check_size(self.k, "k")
        if self.density is not None:
            if not self.takes_density:
                raise InputError(f"The {self.problem} family has no edge density. Leave `density` out.")
            if not 0 < self.density <= 1:
                raise InputError(f"The density is {self.density}. Use a share above 0, up to 1.")
        if self.align_cluster_means and self.problem != "kmeans":
            raise InputError("`align_cluster_means` is for kmeans. Leave it out.")
        if self.penalty is not None and tuple(map(bool, self.penalty)) not in _PENALTY_PATTERNS.get(self.problem, ()):
            raise InputError(
                f"No formula covers {self.problem} with those penalty weights. Formulas cover mis with A,0 or A,B and "
                "cflp with A,B,0. For any other, give `count()` an instance."
            )

    @property
    def space(self) -> SpaceFormulas:
        """The space of solutions, at every size."""
        return _MODELS[self.problem].space

    @property
    def permutations(self) -> bool:
        """Whether the solutions are the permutations of n."""
        return self.space is PERMUTATIONS

    @property
    def takes_k(self) -> bool:
        """Whether `k` may be given."""
        return self.problem in ("kmeans", "cflp", "custom")

    @property
    def takes_density(self) -> bool:
        """Whether `density` may be given."""
        return self.problem not in ("tsp", "kmeans", "cflp")

    @property
    def name(self) -> str:
        """The label in tables."""
        return self.problem + (", flagged" if self._flagged else ", aligned" if self.align_cluster_means else "")

    @property
    def assumption(self) -> str:
        """What an instance must be like for the formulas to be exact, in words."""
        share = "all pairs" if self.density in (None, 1) else _PAIRS.format(share=f"{self.density:.6g}")
        return _MODELS[self.problem].assumption.replace(_PAIRS, share)

    @property
    def phase(self) -> Phase:
        """The function that writes the formula for one layer's phase."""
        if self._flagged:
            return phases.flagged_independent_set
        return phases.aligned_kmeans if self.align_cluster_means else _MODELS[self.problem].phase

    @property
    def _flagged(self) -> bool:
        return self.problem == "mis" and self.penalty is not None and self.penalty[1] != 0

    def values_a_variable(self, n: int) -> int:
        """Find k at one size.

        Args:
            n: The number of variables.

        Returns:
            The values that each takes.
        """
        return {s.n: n, s.k: (self.k or _DEFAULT_K) if self.takes_k else 2}[self.space.values]

    def pairs(self, n: int) -> int:
        """Count the pairs of variables that share a term.

        Args:
            n: The number of variables.

        Returns:
            `density` × n(n − 1)/2, rounded.
        """
        return round(Fraction(str(self.density or 1)) * math.comb(n, 2))

    def demand_and_capacity(self, n: int) -> tuple[int, int]:
        """Size a facility location instance.

        Args:
            n: The number of customers.

        Returns:
            Their total demand and each site's capacity, in the largest unit that keeps all demands whole.
        """
        demand = MEAN_DEMAND * python_number(n)
        capacity = math.ceil(_SPARE_CAPACITY * demand / self.values_a_variable(n))
        unit = math.gcd(demand, capacity) if n == 1 else 1
        return demand // unit, capacity // unit

    def sizes(self, n: int) -> s.Values:
        """Give the formulas' symbols their values.

        Args:
            n: The number of variables.

        Returns:
            The values of the symbols that describe the instance.
        """
        n = python_number(n)
        check_size(n, "The size")
        at = s.Values({s.n: n, s.k: self.values_a_variable(n), s.m: self.pairs(n), s.v: min(n, 2 * self.pairs(n))})
        if self.problem == "cflp" and at[s.k] > 1:
            at.update(load_sizes(*self.demand_and_capacity(n)))
        return at


def check_size(size: int, what: str) -> None:
    if isinstance(size, bool) or not isinstance(size, int) or size < 1:
        raise InputError(f"{what} is {size!r}. Use a whole number, 1 or more.")
    check_limit(size, MAX_SIZE, "variables or values", "Use a smaller size.")


def load_sizes(demand: int, capacity: int) -> dict[Symbol, int]:
    """The widths and comparators of one site, whose `capacity` is below the total `demand`."""

    def width(below: int, threshold: int) -> int:
        """Bits for a sum from threshold − below to the demand, offset so that the top bit is the comparison."""
        return max(below, demand - threshold - 1).bit_length() + 1

    bits, multiples = width(capacity, capacity), (demand - 1) // capacity

    def comparator(threshold: int) -> int:
        return bits - 1 - s.trailing_zeros(2 ** (bits - 1) + threshold - capacity)

    if multiples <= _MAX_COMPARED_MULTIPLES:
        each = [comparator(capacity * multiple) for multiple in range(multiples + 1)]
        return {s.w: bits, s.d: 0, s.c: sum(each), s.a: max(each), s.u: multiples}
    digits = multiples.bit_length()
    widths = [bits] + [width(capacity * (2**digits - 2**j), capacity * 2**j) for j in reversed(range(digits - 1))]
    opening, first = comparator(0), comparator(capacity * 2 ** (digits - 1))
    return {
        **{s.w: bits, s.d: digits, s.c: opening + first, s.a: opening, s.a_d: first, s.u: digits + 1},
        **{s.W: sum(widths), s.X: sum(math.comb(x, 2) + i * x for i, x in enumerate(widths))},
    }
