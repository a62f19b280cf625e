"""Compiled circuits in cirq-core's own gates."""

import math
from collections.abc import Callable, Mapping

import cirq

from qwoa_backends.circuit.compiled import CompiledCircuit

MEASUREMENT_KEY = "c"


def _prx(angle: float, phase: float) -> cirq.Gate:
    return cirq.PhasedXPowGate(exponent=angle / math.pi, phase_exponent=phase / math.pi)


def _u3(theta: float, phi: float, lam: float) -> cirq.Gate:
    x, z, axis = theta / math.pi, (phi + lam) / math.pi, 0.5 - lam / math.pi
    return cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=axis)


_GATES: dict[str, Callable[..., cirq.Gate]] = {
    "h": lambda: cirq.H,
    "x": lambda: cirq.X,
    "rx": cirq.rx,
    "ry": cirq.ry,
    "rz": cirq.rz,
    "u3": _u3,
    "prx": _prx,
    "gpi": lambda phase: _prx(math.pi, phase),
    "gpi2": lambda phase: _prx(math.pi / 2, phase),
    "cx": lambda: cirq.CNOT,
    "cz": lambda: cirq.CZ,
    "iswap": lambda: cirq.ISWAP,
    "zz": lambda angle: cirq.ZZ ** (angle / math.pi),
    "xx": lambda angle: cirq.XX ** (angle / math.pi),
}


def cirq_operations(circuit: CompiledCircuit, qubits: Mapping[int, cirq.Qid]) -> list[cirq.Operation]:
    """One operation for each gate, up to a global phase."""
    return [_GATES[name](*angles).on(*[qubits[q] for q in on]) for name, on, angles in circuit.gates]


def cirq_circuit(circuit: CompiledCircuit) -> cirq.Circuit:
    """On `LineQubit`s with the target's labels, ending in one measurement of all of them in ascending order."""
    qubits = {label: cirq.LineQubit(label) for label in circuit.qubits}
    return cirq.Circuit(cirq_operations(circuit, qubits), cirq.measure(*qubits.values(), key=MEASUREMENT_KEY))
