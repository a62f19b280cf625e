"""Dots and lines, and the layouts that problems place them by."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qwoa_compile.ir.program import Problem

_MAX_VERTICES = 200
_MAX_EDGES = 2000
_MAX_POINTS = 2000


@dataclass(frozen=True, eq=False)
class Sketch:
    positions: np.ndarray
    groups: np.ndarray
    """A small number for each dot. −1 is the background."""
    labels: Sequence[str]
    lines: np.ndarray
    """Rows of the two dots each line joins."""
    marked: np.ndarray
    """Whether each line stands out."""
    caption: str


def edges_to_draw(problem: Problem) -> np.ndarray | None:
    """The pairs of variables that share a table, or None if there are too many to draw."""
    rows = [table.variables for term in problem.objective.terms for table in term.tables if table.arity == 2]
    edges = np.concatenate([np.empty((0, 2), dtype=int), *rows])
    return edges if problem.space.n <= _MAX_VERTICES and len(edges) <= _MAX_EDGES else None


def grouped_graph(
    problem: Problem, groups: Sequence[int], labels: Sequence[str], caption: str, *, marks_within: bool
) -> Sketch | None:
    """A graph with a colour for each group. The edges within groups stand out, or else those between them."""
    if (edges := edges_to_draw(problem)) is None:
        return None
    colours = np.array(groups)
    marked = (colours[edges[:, 0]] == colours[edges[:, 1]]) == marks_within
    return Sketch(spring_layout(len(colours), edges), colours, labels, edges, marked, caption)


def points_to_draw(problem: Problem, count: int | None = None) -> np.ndarray | None:
    """The problem's points, or None if it has too many to draw, or other than `count`: by default one a variable."""
    points, count = problem.about.points, problem.space.n if count is None else count
    return np.array(points) if points is not None and len(points) == count <= _MAX_POINTS else None


def two_arcs(sides: np.ndarray) -> np.ndarray:
    """Positions on two facing arcs, one for each side."""
    angles = np.zeros(len(sides))
    for side in (0, 1):
        members = sides == side
        angles[members] = np.linspace(1.2, -1.2, members.sum() + 2)[1:-1]
    return np.stack([(2 * sides - 1) * (0.4 + np.cos(angles)), np.sin(angles)], axis=1)


def spring_layout(n: int, edges: np.ndarray) -> np.ndarray:
    import networkx as nx

    graph = nx.empty_graph(n)
    graph.add_edges_from(edges.tolist())
    return np.array(list(nx.spring_layout(graph, k=2 / n**0.5, iterations=200, seed=0).values()))


def in_plane(points: np.ndarray) -> np.ndarray:
    """Two coordinates a point: along the principal axes, if there are more."""
    if points.shape[1] > 2:
        centred = points - points.mean(axis=0)
        points = centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T
    return np.pad(points, ((0, 0), (0, 2 - points.shape[1])))
