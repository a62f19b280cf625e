"""The problems that have a family: each one's space, its phase's formula, and what is assumed of the instance."""

from fractions import Fraction
from typing import NamedTuple

from qwoa_estimates.formulas import phases
from qwoa_estimates.formulas.program import Phase
from qwoa_estimates.formulas.spaces import ARRANGEMENTS, INTEGERS, PERMUTATIONS, SUBSETS, SpaceFormulas

MEAN_DEMAND = 400
SPARE_CAPACITY = Fraction(7, 5)
CLAUSES_A_VARIABLE = 4
MAX_WEIGHT = 100
PAIRS = "{share} of all pairs, spread over as many variables as they can be,"
_FIELDS = f"{PAIRS} are coupled, and every variable has a nonzero field"


class Model(NamedTuple):
    space: SpaceFormulas
    """For vehicle routing, that of the first factor."""
    phase: Phase | None
    """None where the count depends on the instance's own data, so that an instance is counted."""
    assumption: str
    most_counted: int
    """The largest n at which an instance is built and counted, which takes some seconds."""
    k: int | None = None
    """The default, where k may be given."""
    gains_from_whole_numbers: bool = False
    """Whether they allow a low-rank phase, or equal angles."""

    @property
    def takes_density(self) -> bool:
        return PAIRS in self.assumption


MODELS = {
    "maxcut": Model(INTEGERS, phases.maxcut, f"{PAIRS} are edges", 512, gains_from_whole_numbers=True),
    "mis": Model(
        INTEGERS, phases.qubo, f"{PAIRS} are edges, and no vertex's weight cancels its penalties exactly", 512
    ),
    "qubo": Model(INTEGERS, phases.qubo, _FIELDS, 512),
    "ising": Model(INTEGERS, phases.qubo, _FIELDS, 512),
    "qap": Model(
        PERMUTATIONS,
        phases.pair_tables,
        f"{PAIRS} have a flow, no facility has one to itself, and the distances have no special structure",
        256,
        gains_from_whole_numbers=True,
    ),
    "tsp": Model(
        PERMUTATIONS, phases.tour, "the distances have no special structure", 256, gains_from_whole_numbers=True
    ),
    "kmeans": Model(INTEGERS, phases.kmeans, "no two points coincide", 512, k=3, gains_from_whole_numbers=True),
    "cflp": Model(
        INTEGERS,
        phases.facilities,
        f"demands are positive whole numbers with a mean of {MEAN_DEMAND} and no common factor, equal capacities "
        f"add up to {float(SPARE_CAPACITY)} times the demand, and no cost is zero",
        1024,
        k=3,
    ),
    "custom": Model(INTEGERS, phases.pair_tables, f"{PAIRS} have a k × k table with no special structure", 128, k=3),
    "portfolio": Model(SUBSETS, phases.qubo, "{held} assets are held, and no covariance or return is zero", 512),
    "partition": Model(
        ARRANGEMENTS, None, f"{PAIRS} are edges, and the k groups are as equal as they can be", 512, k=2
    ),
    "colouring": Model(INTEGERS, None, f"{PAIRS} are edges", 512, k=3),
    "knapsack": Model(
        INTEGERS, None, f"weights are whole numbers from 1 to {MAX_WEIGHT}, and half of their sum fits", 10_000
    ),
    "maxsat": Model(INTEGERS, None, f"there are {CLAUSES_A_VARIABLE}n random clauses of three literals", 10_000),
    "cvrp": Model(
        PERMUTATIONS,
        None,
        f"the size counts customers in the plane, whose demands are whole numbers from 1 to {MAX_WEIGHT}, and the k "
        f"vehicles carry {float(SPARE_CAPACITY)} times the demand. A row has two variables for each customer",
        64,
        k=3,
    ),
}
"""Partition into two groups has a formula, which `Family` supplies."""
