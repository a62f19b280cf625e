"""σ, the population standard deviation of an objective over its space."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qwoa_compile.ir.objective import Term, evaluate
from qwoa_compile.ir.spaces import Space
from qwoa_compile.ir.spaces.halves import MANY_CELLS, cells_in_halves
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import in_dependency_order
from qwoa_compile.ir.values import all_values

_MAX_ENUMERATED = 2**22
_MAX_LOOKUPS = 10**9
_SAMPLES = 2**16
_MIN_SAMPLES = 2**8
# Spread this far below the objective's own size is rounding error.
_NOISE = 1e-13


class Deviation(NamedTuple):
    """σ, and how it was found: "closed form", "enumerated" or "sampled"."""

    sigma: float
    method: str


def standard_deviation(space: Space, terms: Sequence[Term], seed: int = 0) -> Deviation:
    """σ of weight-free `terms`, exactly where that is affordable."""
    tables = [table for term in terms for table in term.tables if table.arity]
    if any(term.factors for term in terms):
        variance = None
    else:
        variance = space.variance(tables) if tables and space.diameter else 0.0
    if variance is not None:
        sigma, method = math.sqrt(max(0.0, variance)), "closed form"
        size = sum(max(map(abs, table.bounds())) for table in tables)
    else:
        values, method = _values(space, terms, seed)
        sigma, size = float(values.std()), float(np.abs(values).max())
    return Deviation(sigma if sigma > _NOISE * size else 0.0, method)


def _values(space: Space, terms: Sequence[Term], seed: int) -> tuple[np.ndarray, str]:
    is_small = space.size <= min(_MAX_ENUMERATED, _MAX_LOOKUPS // max(1, len(table_sums(terms))))
    if is_small and cells_in_halves(space.factors) <= MANY_CELLS:
        return all_values(space, terms), "enumerated"
    count = min(_SAMPLES, max(_MIN_SAMPLES, affordable_samples(space, terms, _MAX_LOOKUPS // 8)))
    return sampled_values(space, terms, count, np.random.default_rng(seed)), "sampled"


def sampled_values(space: Space, terms: Sequence[Term], count: int, rng: np.random.Generator) -> np.ndarray:
    """The sum of weight-free `terms` at `count` uniformly random solutions."""
    step = max(1, min(2**13, 2**22 // space.n))
    batches = (space.sample(min(step, count - start), rng) for start in range(0, count, step))
    return np.concatenate([evaluate(terms, batch) for batch in batches])


def affordable_samples(space: Space, terms: Sequence[Term], lookups: int) -> int:
    """How many solutions can be drawn and evaluated within that many table look-ups."""
    return lookups // (space.n + sum(len(table.weights) for tables in table_sums(terms) for table in tables))


def table_sums(terms: Sequence[Term]) -> list[tuple[Table, ...]]:
    """The tables of each term, and of each tally that the terms depend on."""
    tallies = in_dependency_order(factor.tally for term in terms for factor in term.factors)
    return [term.tables for term in terms] + [tally.tables for tally in tallies]
