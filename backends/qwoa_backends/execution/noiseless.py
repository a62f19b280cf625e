"""A circuit's gates without noise, on qsim or on Braket's simulator."""

from collections.abc import Sequence

import numpy as np

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.execution.draws import drawn_indices
from qwoa_compile.progress import Progress

# Gates × amplitudes in a second, measured on two cores.
_QSIM_SPEED = 8e9
# Each stage copies the state in and out, which costs as much as some tens of gates.
_SECONDS_A_STAGE, _FEWEST_GATES_A_STAGE = 2, 100


def qsim_seconds(circuit: CompiledCircuit) -> float:
    """About how long qsim takes over the circuit, for any number of shots."""
    return len(circuit.gates) * 2.0 ** min(len(circuit.qubits), 500) / _QSIM_SPEED


def stage_count(circuit: CompiledCircuit) -> int:
    """How many calls to qsim keep each one short. Nothing, not even Ctrl-C, interrupts a call."""
    return max(1, min(int(qsim_seconds(circuit) / _SECONDS_A_STAGE), len(circuit.gates) // _FEWEST_GATES_A_STAGE))


def qsim_shots(circuit: CompiledCircuit, shots: int, seed: int, stages: int, progress: Progress) -> np.ndarray:
    """A row of bits for each shot, with a column for each of `circuit.qubits`. Several stages hold the state twice."""
    import cirq

    from qwoa_backends.circuit.formats.cirq_circuits import MEASUREMENT_KEY, cirq_circuit, cirq_operations
    from qwoa_backends.execution.qsim_setup import qsim_simulator

    simulator = qsim_simulator(seed)
    if stages == 1:
        return np.asarray(simulator.run(cirq_circuit(circuit), repetitions=shots).measurements[MEASUREMENT_KEY])
    qubits = cirq.LineQubit.range(len(circuit.qubits))
    operations = cirq_operations(circuit, dict(zip(circuit.qubits, qubits, strict=True)))
    total, state = len(operations), None
    for stage in range(stages):
        start, end = total * stage // stages, total * (stage + 1) // stages
        progress("Gates on qsim", start, total)
        # qsim would leave out a qubit that has no gate in this stage.
        part = cirq.Circuit(cirq.I.on_each(qubits), operations[start:end])
        _, state, _ = simulator.simulate_into_1d_array(part, initial_state=state)
    progress("Gates on qsim", total, total)
    assert state is not None
    return (drawn_indices(state, shots, seed)[:, None] >> np.arange(len(qubits))[::-1] & 1).astype(np.uint8)


def braket_shots(circuit: CompiledCircuit, shots: int) -> tuple[Sequence[int], np.ndarray]:
    """The qubits that Braket's simulator measured, and a row of their bits for each shot."""
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    from qwoa_backends.circuit.formats.qasm import braket

    result = LocalSimulator().run(Program(source=braket(circuit)), shots=shots).result()
    return result.measured_qubits, np.asarray(result.measurements)
