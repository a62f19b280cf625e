"""Targets from pytket's `Architecture`, `FullyConnected` and `BackendInfo`. None of them has durations."""

from itertools import permutations
from typing import Any

from pytket.architecture import Architecture, FullyConnected
from pytket.backends.backendinfo import BackendInfo
from pytket.circuit import Node, OpType

from qwoa_backends.targets.foreign.offer import ANY_ONE_QUBIT, READOUT, Offer, numbered
from qwoa_backends.targets.native_gates import NATIVE_GATES
from qwoa_backends.targets.target import Target
from qwoa_compile.errors import InputError


def from_architecture(architecture: Architecture | FullyConnected) -> Target:
    """CZ along the couplings, with any one-qubit gate."""
    offer = Offer("the architecture", _labels(architecture))
    for node in architecture.nodes:
        for gate in (*ANY_ONE_QUBIT, READOUT):
            offer.add(gate, [node])
    for pair in _couplings(architecture):
        offer.add("cz", pair)
    return offer.target("cz")


def from_backend_info(info: BackendInfo) -> Target:
    """The backend's own gates, with each one's error where it is given, and otherwise its node's or edge's average."""
    name = info.device_name or info.name
    if info.architecture is None:
        raise InputError(f"{name} has no `architecture`, so its qubits are unknown. Use the target 'cx' or 'zz'.")
    offer = Offer(name, _labels(info.architecture), [kind.name for kind in info.gate_set])
    nodes, pairs = info.architecture.nodes, _couplings(info.architecture)
    for kind in NATIVE_GATES.values():
        if not kind.pytket or (op_type := getattr(OpType, kind.pytket)) not in info.gate_set:
            continue
        if kind.qubits == 1:
            for node in nodes:
                error = _error(info.all_node_gate_errors, info.averaged_node_gate_errors, op_type, node)
                offer.add(kind.name, [node], error)
        else:
            for pair in pairs:
                error = _error(info.all_edge_gate_errors, info.averaged_edge_gate_errors, op_type, pair, pair[::-1])
                offer.add(kind.name, pair, error)
    for node in nodes:
        confusion = (info.all_readout_errors or {}).get(node)
        averaged = (info.averaged_readout_errors or {}).get(node)
        offer.add(READOUT, [node], averaged if confusion is None else (confusion[0][1] + confusion[1][0]) / 2)
    return offer.target()


def _labels(architecture: Architecture | FullyConnected) -> dict[Node, int]:
    return numbered(architecture.nodes, lambda node: node.index[0] if len(node.index) == 1 else None)


def _couplings(architecture: Architecture | FullyConnected) -> list[tuple[Node, Node]]:
    """The ordered pairs that pytket's `DirectednessPredicate` accepts."""
    if isinstance(architecture, FullyConnected):
        return list(permutations(architecture.nodes, 2))
    return architecture.coupling


def _error(by_gate: Any, averaged: Any, op_type: OpType, *places: Any) -> float | None:
    own = [(by_gate or {}).get(place, {}).get(op_type) for place in places]
    return next((error for error in (*own, *map((averaged or {}).get, places)) if error is not None), None)
