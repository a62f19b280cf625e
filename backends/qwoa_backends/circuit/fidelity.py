"""What a device's calibration says about a compiled circuit."""

import math

from qwoa_backends.circuit.compiled import CompiledCircuit, Gate
from qwoa_backends.targets.target import Calibration


def gate_error(gate: Gate, calibration: Calibration) -> float:
    """1 − fidelity. An rz is a change of frame, and free."""
    if len(gate.qubits) == 2:
        return calibration.two_qubit[min(gate.qubits), max(gate.qubits)]
    return 0.0 if gate.name == "rz" else calibration.one_qubit[gate.qubits[0]]


def log_success(circuit: CompiledCircuit) -> float | None:
    """ln of the product of the fidelities of every gate and of reading the registers, or None with no calibration.

    The model has independent errors, and no idle decay or crosstalk.
    """
    if (calibration := circuit.target.calibration) is None:
        return None
    errors = [gate_error(gate, calibration) for gate in circuit.gates]
    errors += [calibration.readout[qubit] for register in circuit.registers for qubit in register]
    return math.fsum(math.log1p(-error) for error in errors)


def success_probability(circuit: CompiledCircuit) -> float | None:
    """The chance that a shot meets no error, under the model of `log_success`."""
    logarithm = log_success(circuit)
    return None if logarithm is None else math.exp(logarithm)
