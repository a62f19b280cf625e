"""Compiled circuits in pytket, whose angles are half-turns."""

import math

from pytket.circuit import Bit, Circuit, OpType, Qubit

from qwoa_backends.circuit.compiled import CompiledCircuit

TKET_TYPES = {
    "h": OpType.H,
    "x": OpType.X,
    "rx": OpType.Rx,
    "ry": OpType.Ry,
    "rz": OpType.Rz,
    "u3": OpType.U3,
    "prx": OpType.PhasedX,
    "gpi": OpType.GPI,
    "gpi2": OpType.GPI2,
    "cx": OpType.CX,
    "cz": OpType.CZ,
    "iswap": OpType.ISWAPMax,
    "zz": OpType.ZZPhase,
    "xx": OpType.XXPhase,
}


def tket_circuit(circuit: CompiledCircuit) -> Circuit:
    """On q[label] for the target's labels, with no implicit permutation. Bit i measures the i-th qubit in use."""
    made = Circuit(circuit.qubits[-1] + 1, len(circuit.qubits))
    for name, qubits, angles in circuit.gates:
        made.add_gate(TKET_TYPES[name], [angle / math.pi for angle in angles], list(qubits))
    for bit, qubit in enumerate(circuit.qubits):
        made.Measure(Qubit(qubit), Bit(bit))
    return made
