"""Maxcut and independent set."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Constraint, Objective, Term, Weight
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Integers
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Exceeds, Tally
from qwoa_compile.problems.arrays import merge_pairs, names_of, numbers, square


def maxcut(graph: Any) -> Problem:
    """Maximise the weight of the edges between two sides. Variable i is vertex i's side.

    `graph` is a networkx graph (edge attribute `weight`, default 1) or a symmetric adjacency matrix.
    """
    return maxcut_of_edges(*_edges(graph))


def independent_set(graph: Any, weights: ArrayLike | None = None) -> Problem:
    """Maximise the weight of a set of vertices with no edge inside. Variable i is 1 if vertex i is in the set.

    `graph` is a networkx graph or a symmetric adjacency matrix. `weights` default to the vertex attribute `weight`,
    or 1. The penalty weights are (per violated edge, for any violation), by default (1.5 × the largest weight, 0).
    """
    n, pairs, _, names = _edges(graph)
    if weights is None and hasattr(graph, "nodes"):
        weights = [weight for _, weight in graph.nodes(data="weight", default=1)]
    return independent_set_of_edges(n, pairs, weights, names)


def maxcut_of_edges(n: int, pairs: ArrayLike, weights: ArrayLike, names: Sequence[str] | None = None) -> Problem:
    """Maxcut on vertices from 0. Repeated edges add up, and a loop is never cut."""
    space = Integers(n, 2)
    ends = _checked_pairs(n, pairs)
    proper = ends[:, 0] != ends[:, 1]
    cut = Table(*merge_pairs(ends[proper], numbers(weights, "weights", (len(ends),))[proper]), [[0, 1], [1, 0]])
    return Problem(space, Objective("max", (Term((cut,)),)), About("maxcut", names_of(names)))


def independent_set_of_edges(
    n: int, pairs: ArrayLike, weights: ArrayLike | None = None, names: Sequence[str] | None = None
) -> Problem:
    """Independent set on vertices from 0. Repeated edges are one edge, and a loop bars its vertex."""
    space = Integers(n, 2)
    worth = np.ones(n) if weights is None else numbers(weights, "weights", (n,))
    listed = _checked_pairs(n, pairs)
    ends, _ = merge_pairs(listed, np.ones(len(listed)))
    edges, loops = ends[ends[:, 0] != ends[:, 1]], ends[ends[:, 0] == ends[:, 1], :1]
    inside = (Table(edges, np.ones(len(edges)), [[0, 0], [0, 1]]), Table(loops, np.ones(len(loops)), [0, 1]))
    violations = Tally(tuple(table for table in inside if not table.is_zero))
    terms = (
        Term((Table.each(worth, [0, 1]),)),
        Term(tuple(table.scaled(-1) for table in violations.tables), weights=("edge",)),
        Term((Table.constant(-1),), (Exceeds(violations, 0),), ("any",)),
    )
    # Above the largest weight, dropping a vertex of a violated edge always pays, so the optimum is valid.
    penalties = (Weight("edge", 1.5 * float(worth.max() if worth.max() > 0 else 1)), Weight("any", 0.0))
    objective = Objective("max", terms, penalties, (Constraint("no edge inside the set", violations, high=0),))
    return Problem(space, objective, About("mis", names_of(names)))


def _checked_pairs(n: int, pairs: ArrayLike) -> np.ndarray:
    ends = numbers(pairs, "edges", (None, 2)) if len(pairs) else np.zeros((0, 2))  # type: ignore[arg-type]
    for row, column in np.argwhere((ends % 1 != 0) | (ends < 0) | (ends >= n))[:1]:
        raise InputError(f"edges[{row}] has the vertex {ends[row, column]:g}. Use whole numbers from 0 to {n - 1}.")
    return ends.astype(np.int64)


def _edges(graph: Any) -> tuple[int, ArrayLike, ArrayLike, tuple[str, ...] | None]:
    if hasattr(graph, "nodes"):
        index = {vertex: place for place, vertex in enumerate(graph.nodes)}
        edges = list(graph.edges(data="weight", default=1))
        names = None if list(index) == list(range(len(index))) else names_of(index)
        return len(index), [(index[u], index[v]) for u, v, _ in edges], [w for _, _, w in edges], names
    matrix = square(graph, "The adjacency matrix")
    if not np.allclose(matrix, matrix.T, rtol=1e-12, atol=0):
        raise InputError("The adjacency matrix is not symmetric. If it holds each edge once, add its transpose.")
    pairs = np.argwhere(np.triu(matrix))
    return len(matrix), pairs, matrix[tuple(pairs.T)], None
