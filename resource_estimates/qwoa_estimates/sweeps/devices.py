"""The figures of a circuit compiled for a target."""

from collections import defaultdict

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.circuit.fidelity import success_probability
from qwoa_backends.circuit.validation import size_warnings
from qwoa_estimates.counts.estimates import Compiled


def compiled_figures(circuit: CompiledCircuit) -> Compiled:
    return Compiled(
        len(circuit.qubits),
        circuit.one_qubit_gates,
        circuit.two_qubit_gates,
        circuit.depth,
        circuit.two_qubit_depth,
        success_probability(circuit),
        shot_seconds(circuit),
        tuple(size_warnings(circuit)),
    )


def shot_seconds(circuit: CompiledCircuit) -> float | None:
    """The gates and one readout, or None without gate times. An rz takes no time, and resetting is left out.

    An all-to-all device is taken for one ion chain, which runs a gate at a time. Others run gates side by side.
    """
    known = circuit.target.calibration
    if known is None or known.one_qubit_time is None or known.two_qubit_time is None:
        return None
    busy_until: dict[int, float] = defaultdict(float)
    for gate in circuit.gates:
        seconds = known.two_qubit_time if len(gate.qubits) == 2 else 0 if gate.name == "rz" else known.one_qubit_time
        lanes = (0,) if circuit.target.edges is None else gate.qubits
        busy_until.update(dict.fromkeys(lanes, max(busy_until[lane] for lane in lanes) + seconds))
    return max(busy_until.values(), default=0.0) + (known.readout_time or 0.0)
