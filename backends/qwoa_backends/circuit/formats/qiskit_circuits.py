"""Compiled circuits in Qiskit's standard gates."""

from typing import TYPE_CHECKING

from qwoa_backends.circuit.native import NativeCircuit
from qwoa_backends.targets.native_gates import NATIVE_GATES, expressible
from qwoa_compile.errors import QwoaError

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def qiskit_circuit(circuit: NativeCircuit, measure: bool = True) -> "QuantumCircuit":
    """On q[label], which Qiskit takes for the physical qubit. Bit i of the register c measures the i-th one in use."""
    try:
        from qiskit import ClassicalRegister, QuantumCircuit
        from qiskit.circuit.library import get_standard_gate_name_mapping
    except ImportError as error:
        raise QwoaError("`to_qiskit()` needs Qiskit. Install it with: pip install 'qwoa-compile[qiskit]'") from error

    standard, offered = get_standard_gate_name_mapping(), circuit.target.qiskit_gates
    classes = {
        name: standard[next(filter(offered.__contains__, kind.qiskit), kind.qiskit[0])].base_class
        for name, kind in NATIVE_GATES.items()
        if kind.qiskit
    }
    made = QuantumCircuit(circuit.qubits[-1] + 1)
    for name, qubits, angles in expressible(circuit.gates, lambda kind: kind.qiskit):
        made.append(classes[name](*angles), qubits, copy=False)
    if measure:
        made.add_register(bits := ClassicalRegister(len(circuit.qubits), "c"))
        made.measure(circuit.qubits, bits)
    return made
