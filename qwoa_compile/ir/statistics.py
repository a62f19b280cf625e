"""σ, the population standard deviation of an objective over its space."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qwoa_compile.ir.objective import Term, evaluate
from qwoa_compile.ir.spaces import Space
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import in_dependency_order
from qwoa_compile.ir.values import all_values

_MAX_ENUMERATED = 2**22
_MAX_LOOKUPS = 10**9
_MAX_CLOSED_FORM_CELLS = 2**25
_MAX_CLOSED_FORM_ARITY = 8
_SAMPLES = 2**16
_MIN_SAMPLES = 2**8
# Spread this far below the objective's own size is rounding error.
_NOISE = 1e-13


def standard_deviation(space: Space, terms: Sequence[Term], seed: int = 0) -> tuple[float, str]:
    """σ of weight-free `terms`, and how it was found: "closed form", "enumerated" or "sampled"."""
    tables = [table for term in terms for table in term.tables]
    variance = None if any(term.factors for term in terms) else _closed_form(space, tables)
    if variance is not None:
        sigma, method = math.sqrt(max(0.0, variance)), "closed form"
        size = sum(max(map(abs, table.bounds())) for table in tables if table.arity)
    else:
        values, method = _values(space, terms, seed)
        sigma, size = float(values.std()), float(np.abs(values).max())
    return (sigma if sigma > _NOISE * size else 0.0), method


def _values(space: Space, terms: Sequence[Term], seed: int) -> tuple[np.ndarray, str]:
    if space.size <= min(_MAX_ENUMERATED, _MAX_LOOKUPS // max(1, len(table_sums(terms)))):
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


def _closed_form(space: Space, tables: list[Table]) -> float | None:
    tables = [table for table in tables if table.arity]
    if not tables or space.k == 1:
        return 0.0
    arity = max(table.arity for table in tables)
    if space.permutations:
        fits = len(tables) * max(space.n**2, len(tables)) <= _MAX_CLOSED_FORM_CELLS
        return _permutation_variance(space.n, tables) if arity <= 2 and fits and space.n > 6 else None
    cells = sum(len(table.weights) * (space.k + 1) ** table.arity for table in tables)
    fits = cells <= 4 * _MAX_CLOSED_FORM_CELLS and arity <= _MAX_CLOSED_FORM_ARITY
    return _product_variance(tables) if fits else None


def _product_variance(tables: list[Table]) -> float:
    """Zero-mean components on different sets of variables are orthogonal, so their variances add."""
    found: dict[int, list[tuple[np.ndarray, np.ndarray]]] = defaultdict(list)
    for table in tables:
        for size in range(1, table.arity + 1):
            for axes in itertools.combinations(range(table.arity), size):
                part = table.values.mean(axis=tuple(set(range(table.arity)) - set(axes)))
                for axis in range(size):
                    part = part - part.mean(axis=axis, keepdims=True)
                rows = table.variables[:, axes]
                orders, which = np.unique(np.argsort(rows, axis=1), axis=0, return_inverse=True)
                forms = np.array([part.transpose(order).ravel() for order in orders])
                found[size].append((np.sort(rows, axis=1), table.weights[:, None] * forms[which.ravel()]))
    variance = 0.0
    for pieces in found.values():
        supports, which = np.unique(np.concatenate([rows for rows, _ in pieces]), axis=0, return_inverse=True)
        sums = np.zeros((len(supports), pieces[0][1].shape[1]))
        np.add.at(sums, which.ravel(), np.concatenate([cells for _, cells in pieces]))
        variance += float((sums**2).mean(axis=1).sum())
    return variance


def _permutation_variance(n: int, tables: list[Table]) -> float:
    """E[f²] of a centred Σ W[i,j]·V[x_i,x_j], split by how two index pairs overlap."""
    weights, values = np.zeros((2, len(tables), n, n))
    apart = ~np.eye(n, dtype=bool)
    for table, w, v in zip(tables, weights, values, strict=True):
        if table.arity == 2:
            np.add.at(w, tuple(table.variables.T), table.weights)
            v += table.values
        else:
            np.add.at(w, table.variables[:, 0], table.weights[:, None] / (n - 1))
            v += table.values[:, None]
        # Centring either matrix moves only the mean, and keeps a constant objective at exactly zero.
        for matrix in (w, v):
            matrix -= matrix[apart].mean()
            matrix *= apart
    distinct = (2, 2, 3, 3, 3, 3, 4)
    overlaps = zip(_overlap_sums(weights), _overlap_sums(values), distinct, strict=True)
    return sum(float((w * v).sum()) / math.perm(n, count) for w, v, count in overlaps)


def _overlap_sums(matrices: np.ndarray) -> list[np.ndarray]:
    """Σ A[i,j]·B[k,l] for every two zero-sum matrices, over each way (i,j) and (k,l) can share indices."""
    flat = matrices.reshape(len(matrices), -1)
    same, crossed = flat @ flat.T, flat @ matrices.transpose(0, 2, 1).reshape(flat.shape).T
    rows, columns = matrices.sum(axis=2), matrices.sum(axis=1)
    shared = [same, crossed, rows @ rows.T - same, columns @ columns.T - same]
    shared += [rows @ columns.T - crossed, columns @ rows.T - crossed]
    return [*shared, -np.sum(shared, axis=0)]
