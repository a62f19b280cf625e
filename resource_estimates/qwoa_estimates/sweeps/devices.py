"""The figures of a circuit compiled for a target."""

from typing import Any

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.circuit.fidelity import gate_seconds
from qwoa_backends.circuit.validation import size_warnings
from qwoa_estimates.counts.estimates import Compiled


def compiled_figures(circuit: CompiledCircuit) -> Compiled:
    return Compiled(
        len(circuit.qubits),
        circuit.one_qubit_gates,
        circuit.two_qubit_gates,
        circuit.depth,
        circuit.two_qubit_depth,
        circuit.success_probability,
        shot_seconds(circuit),
        tuple(size_warnings(circuit)),
        **errors_by_cause(circuit),
    )


def shot_seconds(circuit: CompiledCircuit) -> float | None:
    """The gates and one readout, or None without gate times. An rz takes no time, and resetting is left out."""
    known, times, seconds = circuit.target.calibration, circuit.target.gate_times, gate_seconds(circuit)
    if known is None or times is None or seconds is None or times.assumed:
        return None
    return seconds + (known.readout_time or 0.0)


def errors_by_cause(circuit: CompiledCircuit) -> dict[str, Any]:
    """The errors expected in a shot, under the names that `Compiled` and `Candidate` give them."""
    errors = circuit.expected_errors
    if errors is None:
        return {}
    return {"gate_errors": errors.gates, "idle_errors": errors.idle, "readout_errors": errors.readout}
