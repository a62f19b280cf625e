"""What a device's calibration says about a compiled circuit."""

import math

from qwoa_backends.circuit.native import NativeCircuit
from qwoa_backends.targets.calibration import Calibration
from qwoa_backends.targets.native_gates import Gate


def gate_error(gate: Gate, calibration: Calibration) -> float:
    """1 − fidelity. An rz is a change of frame, and free."""
    if len(gate.qubits) == 2:
        edge = min(gate.qubits), max(gate.qubits)
        return calibration.rzz[edge] if gate.name == "rzz" and edge in calibration.rzz else calibration.two_qubit[edge]
    return 0.0 if gate.name == "rz" else calibration.one_qubit[gate.qubits[0]]


def log_success(circuit: NativeCircuit) -> float | None:
    """ln of the product of the fidelities of every gate and of reading the registers, or None with no error rates.

    With no registers, every qubit is read. The model has independent errors, and no idle decay or crosstalk.
    """
    if (calibration := circuit.target.calibration) is None or not calibration.has_errors:
        return None
    errors = [gate_error(gate, calibration) for gate in circuit.gates]
    errors += [calibration.readout[qubit] for register in circuit.registers or [circuit.qubits] for qubit in register]
    return math.fsum(math.log1p(-error) for error in errors)


def success_probability(circuit: NativeCircuit) -> float | None:
    """The chance that a shot meets no error, under the model of `log_success`."""
    logarithm = log_success(circuit)
    return None if logarithm is None else math.exp(logarithm)
