"""A target's connectivity as arrays for the searches."""

from typing import NamedTuple

import numpy as np

from qwoa_backends.targets.graphs import spreading_from
from qwoa_backends.targets.target import Target
from qwoa_compile.limits import MAX_ROUTED_QUBITS, check_limit

NOWHERE = -1
# Costs are whole multiples of this, so that sums are exact and every machine breaks ties alike.
_COST_RESOLUTION = 2.0**-8


class Chip(NamedTuple):
    """Sites numbered from 0. Costs are in units of a typical two-qubit gate's error."""

    labels: np.ndarray
    edges: np.ndarray
    neighbours: np.ndarray
    """A row for each site, padded with `NOWHERE`."""
    hops: np.ndarray
    cost: np.ndarray
    """Of one gate between neighbours, and of the cheapest path between other sites."""
    readout: np.ndarray


def chip_for(target: Target, qubits: int) -> Chip:
    """The part of `target` worth searching for a circuit on `qubits` qubits."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    assert target.qubits is not None and target.edges is not None
    check_limit(qubits, MAX_ROUTED_QUBITS, "qubits to route", "Use an all-to-all target, such as cx.")
    labels, room = list(target.qubits), 2 * qubits + 128
    if len(labels) > room:
        labels = sorted(spreading_from(_middle(target), target.edges)[:room])
    site = {label: place for place, label in enumerate(labels)}
    inside = [edge for edge in target.edges if edge[0] in site and edge[1] in site]
    edges = np.array([[site[a], site[b]] for a, b in inside], dtype=np.int32).reshape(-1, 2)

    weights, readout = np.ones(len(edges)), np.zeros(len(labels))
    if (errors := target.calibration) and inside:
        # A two-qubit gate brings about one pulse on each of its qubits.
        weights = -np.log1p(-np.array([[errors.two_qubit[e], *map(errors.one_qubit.get, e)] for e in inside])).sum(1)
        readout = -np.log1p(-np.array([errors.readout[label] for label in labels]))
        unit = max(float(np.median(weights)), 1e-9) * _COST_RESOLUTION
        weights, readout = (
            np.maximum(1, np.rint(weights / unit)) * _COST_RESOLUTION,
            np.rint(readout / unit) * _COST_RESOLUTION,
        )

    graph = csr_array((weights, tuple(edges.T)), shape=(len(labels),) * 2)
    hops = shortest_path(graph, directed=False, unweighted=True).astype(np.int16)
    cost = shortest_path(graph, directed=False).astype(np.float32)
    cost[tuple(edges.T)] = cost[tuple(edges.T[::-1])] = weights
    neighbours = np.full((len(labels), max(1, (hops == 1).sum(axis=1).max())), NOWHERE, dtype=np.int32)
    for row, distances in zip(neighbours, hops, strict=True):
        near = np.flatnonzero(distances == 1)
        row[: len(near)] = near
    return Chip(np.array(labels), edges, neighbours, hops, cost, readout)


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
