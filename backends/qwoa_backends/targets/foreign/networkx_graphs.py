"""Targets from networkx graphs."""

from numbers import Integral

import networkx as nx

from qwoa_backends.targets.foreign.offer import ANY_ONE_QUBIT, READOUT, Offer, numbered
from qwoa_backends.targets.target import Target


def from_graph(graph: nx.Graph) -> Target:
    """CZ on the graph's edges, with any one-qubit gate. Attributes of nodes and edges give the calibration."""
    labels = numbered(graph, lambda node: int(node) if isinstance(node, Integral) else None)
    offer = Offer(str(graph.name or "the graph"), labels)
    for node, figures in graph.nodes(data=True):
        for gate in ANY_ONE_QUBIT:
            offer.add(gate, [node], figures.get("error"), figures.get("duration"))
        offer.add(READOUT, [node], figures.get("readout_error"), figures.get("readout_duration"))
        offer.add_coherence(node, figures.get("t1"), figures.get("t2"))
    for a, b, figures in graph.edges(data=True):
        for pair in [(a, b)] if graph.is_directed() else [(a, b), (b, a)]:
            offer.add("cz", pair, figures.get("error"), figures.get("duration"))
    return offer.target("cz")
