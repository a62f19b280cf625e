"""Quadratic assignment and the travelling salesman."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from qwoa_compile.ir.objective import Objective, Term
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Permutations
from qwoa_compile.ir.tables import Table
from qwoa_compile.problems.arrays import names_of, square


def quadratic_assignment(flows: ArrayLike, distances: ArrayLike) -> Problem:
    """Minimise Σ flows[i, j] · distances[x_i, x_j], diagonal included. Variable i is facility i's location."""
    flow = square(flows, "flows")
    distance = square(distances, "distances", len(flow))
    pairs = np.argwhere((flow != 0) & ~np.eye(len(flow), dtype=bool))
    space = Permutations(len(flow))
    tables = (Table(pairs, flow[tuple(pairs.T)], distance), Table.each(flow.diagonal(), distance.diagonal()))
    return Problem(space, Objective("min", (Term(tables),)), About("qap"))


def travelling_salesman(distances: ArrayLike, *, names: Sequence[str] | None = None) -> Problem:
    """Minimise the length of a closed tour. Variable i is the city visited i-th. Distances may be asymmetric."""
    distance = square(distances, "distances")
    n = len(distance)
    space = Permutations(n)
    legs = [(i, (i + 1) % n) for i in range(n) if n > 1]
    # Files often hold a huge placeholder on the diagonal, which no tour uses.
    length = Table(legs, np.ones(len(legs)), distance * ~np.eye(n, dtype=bool))
    return Problem(space, Objective("min", (Term((length,)),)), About("tsp", value_names=names_of(names)))
