"""A target's connectivity and errors as arrays for the searches."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qwoa_backends.compiler.passes.costs import IDLE_WEIGHT
from qwoa_backends.targets.graphs import spreading_from
from qwoa_backends.targets.target import Target
from qwoa_compile.limits import MAX_ROUTED_QUBITS, check_limit

NOWHERE = -1
# Costs are whole multiples of this, so that sums are exact and every machine breaks ties alike.
_COST_RESOLUTION = 2.0**-8


class Chip(NamedTuple):
    """Sites numbered from 0. Costs are in units of a typical two-qubit gate's error.

    Time is in steps: a two-qubit gate, and the one-qubit pulse that usually comes with it.
    """

    labels: np.ndarray
    edges: np.ndarray
    neighbours: np.ndarray
    """A row for each site, padded with `NOWHERE`."""
    hops: np.ndarray
    cost: np.ndarray
    """Of one gate between neighbours, and of the cheapest path between other sites."""
    readout: np.ndarray
    idle: np.ndarray
    """Of waiting on each site for one step."""
    pulse: float
    """The share of a step that its pulse takes, or 0 if that is unknown."""

    @property
    def site_of(self) -> dict[int, int]:
        """Each label's site."""
        return {label: site for site, label in enumerate(self.labels.tolist())}

    @property
    def near(self) -> list[list[int]]:
        """`neighbours` as plain lists."""
        return [[site for site in row if site != NOWHERE] for row in self.neighbours.tolist()]

    def with_waiting(self) -> "Chip":
        """The chip for searches that keep no clock, where each gate also pays for a step's wait on its two sites.

        In a layer of commuting terms, qubits wait about as long as they work.
        """
        if self.idle.min() == self.idle.max() or not len(self.edges):
            return self
        weights = self.cost[tuple(self.edges.T)] + self.idle[self.edges].sum(axis=1)
        unit = float(np.median(weights))
        return _chip(self.labels, self.edges, weights / unit, self.readout / unit, self.idle / unit, self.pulse)

    def part(self, sites: Sequence[int]) -> "Chip":
        """Only `sites`, which must be connected."""
        kept = np.sort(sites)
        edges = self.edges[np.isin(self.edges, kept).all(axis=1)]
        weights, renumbered = self.cost[tuple(edges.T)], np.searchsorted(kept, edges)
        return _chip(self.labels[kept], renumbered, weights, self.readout[kept], self.idle[kept], self.pulse)


def chip_for(target: Target, qubits: int) -> Chip:
    """The part of `target` worth searching for a circuit on `qubits` qubits."""
    assert target.qubits is not None
    check_limit(qubits, MAX_ROUTED_QUBITS, "qubits to route", "Use an all-to-all target, such as cx.")
    labels, room = list(target.qubits), 2 * qubits + 128
    if len(labels) > room:
        labels = labels[:room] if target.edges is None else sorted(spreading_from(_middle(target), target.edges)[:room])
    site = {label: place for place, label in enumerate(labels)}
    pairs = combinations(labels, 2) if target.edges is None else target.edges
    inside = [edge for edge in pairs if edge[0] in site and edge[1] in site]
    edges = np.array([[site[a], site[b]] for a, b in inside], dtype=np.int32).reshape(-1, 2)

    weights, readout, idle, pulse = np.ones(len(edges)), np.zeros(len(labels)), np.full(len(labels), IDLE_WEIGHT), 0.0
    if (errors := target.calibration) and errors.has_errors and inside:
        # A two-qubit gate brings about one pulse on each of its qubits.
        weights = -np.log1p(-np.array([[errors.two_qubit[e], *map(errors.one_qubit.get, e)] for e in inside])).sum(1)
        unit = max(float(np.median(weights)), 1e-9)
        weights, readout = weights / unit, -np.log1p(-np.array([errors.readout[label] for label in labels])) / unit
        if target.knows_decay and (times := target.gate_times):
            step, decay = times.one_qubit + times.two_qubit, target.decay
            idle, pulse = (
                np.array([step * decay[label].rate / unit for label in labels]),
                step and times.one_qubit / step,
            )
    return _chip(np.array(labels), edges, weights, readout, idle, pulse)


def _chip(
    labels: np.ndarray, edges: np.ndarray, weights: np.ndarray, readout: np.ndarray, idle: np.ndarray, pulse: float
) -> Chip:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    weights, readout, idle = (np.rint(each / _COST_RESOLUTION) * _COST_RESOLUTION for each in (weights, readout, idle))
    weights, edges = np.maximum(_COST_RESOLUTION, weights), edges.astype(np.int32)
    graph = csr_array((weights, tuple(edges.T)), shape=(len(labels),) * 2)
    hops = shortest_path(graph, directed=False, unweighted=True).astype(np.int16)
    cost = shortest_path(graph, directed=False).astype(np.float32)
    cost[tuple(edges.T)] = cost[tuple(edges.T[::-1])] = weights
    neighbours = np.full((len(labels), max(1, (hops == 1).sum(axis=1).max())), NOWHERE, dtype=np.int32)
    for row, distances in zip(neighbours, hops, strict=True):
        near = np.flatnonzero(distances == 1)
        row[: len(near)] = near
    return Chip(labels, edges, neighbours, hops, cost, readout, idle, pulse)


def _middle(target: Target) -> int:
    """A qubit about as far as can be from the chip's rim."""
    import networkx as nx

    graph = nx.Graph(target.edges)
    reach = dict.fromkeys(graph, 0)
    corner = min(graph)
    for _ in range(4):
        distance = nx.single_source_shortest_path_length(graph, corner)
        reach = {qubit: far + distance[qubit] ** 2 for qubit, far in reach.items()}
        corner = max(reach, key=reach.__getitem__)
    return int(min(reach, key=reach.__getitem__))
