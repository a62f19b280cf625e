"""Compiled circuits in cirq-core's own gates."""

from collections.abc import Iterable, Mapping

import cirq

from qwoa_backends.circuit.native import NativeCircuit
from qwoa_backends.targets.native_gates import NATIVE_GATES, Gate

MEASUREMENT_KEY = "c"


def cirq_operations(gates: Iterable[Gate], qubits: Mapping[int, cirq.Qid]) -> list[cirq.Operation]:
    """One operation for each gate, up to a global phase."""
    return [NATIVE_GATES[name].cirq(cirq, *angles).on(*[qubits[q] for q in on]) for name, on, angles in gates]


def cirq_circuit(circuit: NativeCircuit, measure: bool = True) -> cirq.Circuit:
    """On the target's own Qids if it has them, or else on `LineQubit`s, and measured in the order of the labels."""
    nodes = circuit.target.nodes or {}
    qubits = {label: node for label in circuit.qubits if isinstance(node := nodes.get(label), cirq.Qid)}
    if len(qubits) < len(circuit.qubits):
        qubits = {label: cirq.LineQubit(label) for label in circuit.qubits}
    ending = [cirq.measure(*qubits.values(), key=MEASUREMENT_KEY)] if measure else []
    return cirq.Circuit(cirq_operations(circuit.gates, qubits), ending)
