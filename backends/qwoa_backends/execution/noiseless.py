"""A circuit's gates without noise, on qsim or on Braket's simulator."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.execution.child import call_in_child
from qwoa_backends.execution.draws import drawn_indices
from qwoa_backends.targets.native_gates import Gate
from qwoa_compile.errors import InputError
from qwoa_compile.limits import check_memory
from qwoa_compile.progress import Progress

QUICK_SECONDS = 10
"""A run that should take longer is announced and shows progress, and qsim is then not the automatic choice."""

# Gates × amplitudes in a second, measured on two cores.
_QSIM_SPEED = 8e9
# Each stage copies the state in and out, which costs as much as some tens of gates and holds the state twice.
_SECONDS_A_STAGE, _FEWEST_GATES_A_STAGE, _BYTES_AN_AMPLITUDE_IN_STAGES = 3, 300, 17


def qsim_seconds(circuit: CompiledCircuit) -> float:
    """About how long qsim takes over the circuit, for any number of shots."""
    return len(circuit.gates) * 2.0 ** min(len(circuit.qubits), 500) / _QSIM_SPEED


def stage_count(circuit: CompiledCircuit) -> int:
    """How many calls to qsim share a long circuit, as none reports progress. It is 1 if memory allows no more."""
    try:
        check_memory(_BYTES_AN_AMPLITUDE_IN_STAGES << len(circuit.qubits), "Running in stages", "")
    except InputError:
        return 1
    return max(2, min(int(qsim_seconds(circuit) / _SECONDS_A_STAGE), len(circuit.gates) // _FEWEST_GATES_A_STAGE))


def qsim_shots(circuit: CompiledCircuit, shots: int, seed: int, progress: Progress) -> np.ndarray:
    """A row of bits for each shot, with a column for each of `circuit.qubits`."""
    if qsim_seconds(circuit) > QUICK_SECONDS:
        return call_in_child(
            partial(_in_stages, circuit.gates, circuit.qubits, stage_count(circuit), shots, seed), progress
        )
    from qwoa_backends.circuit.formats.cirq_circuits import MEASUREMENT_KEY, cirq_circuit
    from qwoa_backends.execution.qsim_setup import qsim_simulator

    return np.asarray(qsim_simulator(seed).run(cirq_circuit(circuit), repetitions=shots).measurements[MEASUREMENT_KEY])


def _in_stages(
    gates: Sequence[Gate], labels: Sequence[int], stages: int, shots: int, seed: int, progress: Progress
) -> np.ndarray:
    import cirq

    from qwoa_backends.circuit.formats.cirq_circuits import cirq_operations
    from qwoa_backends.execution.qsim_setup import qsim_simulator

    simulator, qubits, state = qsim_simulator(seed), {label: cirq.LineQubit(label) for label in labels}, None
    for stage in range(stages):
        start, end = len(gates) * stage // stages, len(gates) * (stage + 1) // stages
        progress("Gates on qsim", start, len(gates))
        # qsim would leave out a qubit that has no gate in this stage.
        part = cirq.Circuit(cirq.I.on_each(qubits.values()), cirq_operations(gates[start:end], qubits))
        _, state, _ = simulator.simulate_into_1d_array(part, initial_state=state)
    progress("Gates on qsim", len(gates), len(gates))
    assert state is not None
    return (drawn_indices(state, shots, seed)[:, None] >> np.arange(len(labels))[::-1] & 1).astype(np.uint8)


def braket_shots(circuit: CompiledCircuit, shots: int) -> tuple[Sequence[int], np.ndarray]:
    """The qubits that Braket's simulator measured, and a row of their bits for each shot."""
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    from qwoa_backends.circuit.formats.qasm import braket

    result = LocalSimulator().run(Program(source=braket(circuit)), shots=shots).result()
    return result.measured_qubits, np.asarray(result.measurements)
