"""A device's noise: depolarising after each gate but rz, Pauli decay in each wait, and a bit flip at each readout."""

import math
from collections import defaultdict
from typing import Literal, NamedTuple

import numpy as np

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.circuit.fidelity import gate_error, waits
from qwoa_backends.circuit.formats.qasm import braket_gates
from qwoa_backends.targets.calibration import Calibration
from qwoa_backends.targets.native_gates import Gate
from qwoa_backends.targets.target import Target
from qwoa_compile.errors import InputError
from qwoa_compile.progress import Progress, silent

Method = Literal["braket-emulator", "qsim-trajectories"]

# Past these, Braket's density matrix takes more than a few seconds.
_MOST_BRAKET_QUBITS, _MOST_BRAKET_GATES = 8, 200
# A trajectory's time for a gate and its noise, measured on two cores: a fixed part, and a part for each amplitude.
_SECONDS_A_GATE, _SECONDS_AN_AMPLITUDE = 2.5e-5, 1e-9
# Cirq spends about a millisecond on each gate of each batch, so a batch lasts twenty times that.
_BATCH_SECONDS_A_GATE = 0.025


def calibration_of(target: Target) -> Calibration:
    if target.calibration is None or not target.calibration.has_errors:
        raise InputError(
            f"The emulator needs a calibration with error rates, and {target.name} has none. "
            "Give `target` a device from `qwoa devices`, or its capabilities file."
        )
    return target.calibration


def method_for(circuit: CompiledCircuit) -> Method:
    fits = len(circuit.qubits) <= _MOST_BRAKET_QUBITS and len(circuit.gates) <= _MOST_BRAKET_GATES
    return "braket-emulator" if fits else "qsim-trajectories"


def trajectory_seconds(circuit: CompiledCircuit, shots: int) -> float:
    """About how long qsim takes for that many noisy shots."""
    return shots * len(circuit.gates) * (_SECONDS_A_GATE + _SECONDS_AN_AMPLITUDE * 2.0 ** len(circuit.qubits))


def noisy_shots(
    circuit: CompiledCircuit, shots: int, seed: int, progress: Progress = silent, method: Method | None = None
) -> np.ndarray:
    """A row of bits for each shot, with a column for each of `circuit.qubits`."""
    calibration, rng = calibration_of(circuit.target), np.random.default_rng(seed)
    if (method or method_for(circuit)) == "braket-emulator":
        probabilities = _density_matrix_probabilities(circuit, calibration).clip(0)
        states = rng.choice(len(probabilities), shots, p=probabilities / probabilities.sum())
        bits = (states[:, None] >> np.arange(len(circuit.qubits))[::-1] & 1).astype(np.uint8)
    else:
        bits = _trajectories(circuit, calibration, shots, seed, progress)
    return bits ^ (rng.random(bits.shape) < [calibration.readout[qubit] for qubit in circuit.qubits])


def _pauli_probability(gate: Gate, calibration: Calibration) -> float:
    """An average gate error r in d dimensions is a random Pauli other than the identity with probability r·(d+1)/d.

    At 1 − 1/d² the qubits are left fully mixed, and no error does more.
    """
    d = 2 ** len(gate.qubits)
    return float(min(gate_error(gate, calibration) * (1 + 1 / d), 1 - 1 / d**2))


class _Paulis(NamedTuple):
    """The chance of each Pauli error on a qubit."""

    qubit: int
    x: float
    y: float
    z: float


def _idle_errors(circuit: CompiledCircuit) -> dict[int, list[_Paulis]]:
    """The decay that comes before each gate, by the gate's place.

    These shrink the Bloch vector by exp(−τ/T1) along Z and exp(−τ/T2) across it, as amplitude and phase damping do.
    """
    errors, decay = defaultdict(list), circuit.target.decay
    for place, qubit, seconds in waits(circuit) if circuit.target.knows_decay else ():
        flips, dephasing = decay[qubit]
        along, across = (-math.expm1(-seconds * rate) for rate in (2 * flips, flips + 2 * dephasing))
        errors[place].append(_Paulis(qubit, along / 4, along / 4, max(0.0, across / 2 - along / 4)))
    return errors


def _density_matrix_probabilities(circuit: CompiledCircuit, calibration: Calibration) -> np.ndarray:
    """`LocalEmulator` would need the device's document, and would charge for rz, so the noise is given here."""
    from braket.circuits import Circuit
    from braket.devices import LocalSimulator
    from braket.emulation.emulator import Emulator

    noisy, place = Circuit(), {qubit: at for at, qubit in enumerate(circuit.qubits)}
    noisy.i(range(len(place)))  # Braket would leave out a qubit that has no gate.
    idle = _idle_errors(circuit)
    for position, gate in enumerate(circuit.gates):
        for qubit, *chances in idle[position]:
            noisy.pauli_channel(place[qubit], *chances)
        qubits = [place[qubit] for qubit in gate.qubits]
        for part in braket_gates([gate]):
            getattr(noisy, part.name)(*(place[qubit] for qubit in part.qubits), *part.angles)
        if probability := _pauli_probability(gate, calibration):
            (noisy.depolarizing if len(qubits) == 1 else noisy.two_qubit_depolarizing)(*qubits, probability)
    # Braket's sampling cannot be seeded, so it gives the exact distribution.
    return np.asarray(Emulator(LocalSimulator("braket_dm")).run(noisy.probability(), shots=0).result().values[0])


def _trajectories(
    circuit: CompiledCircuit, calibration: Calibration, shots: int, seed: int, progress: Progress
) -> np.ndarray:
    import cirq

    from qwoa_backends.circuit.formats.cirq_circuits import MEASUREMENT_KEY, cirq_operations
    from qwoa_backends.execution.qsim_setup import qsim_simulator

    qubits = {label: cirq.LineQubit(label) for label in circuit.qubits}
    operations: list[cirq.Operation] = []
    idle = _idle_errors(circuit)
    for position, (gate, operation) in enumerate(
        zip(circuit.gates, cirq_operations(circuit.gates, qubits), strict=True)
    ):
        operations += [cirq.asymmetric_depolarize(x, y, z).on(qubits[qubit]) for qubit, x, y, z in idle[position]]
        operations.append(operation)
        if probability := _pauli_probability(gate, calibration):
            operations.append(cirq.depolarize(probability, len(gate.qubits)).on(*operation.qubits))
    noisy = cirq.Circuit(operations, cirq.measure(*qubits.values(), key=MEASUREMENT_KEY))
    simulator, batches = qsim_simulator(seed), list[np.ndarray]()
    count = max(1, int(trajectory_seconds(circuit, shots) / (_BATCH_SECONDS_A_GATE * max(1, len(circuit.gates)))))
    for batch in np.array_split(np.arange(shots), min(shots, count)):
        progress("Noisy shots", int(batch[0]), shots)
        batches.append(simulator.run(noisy, repetitions=len(batch)).measurements[MEASUREMENT_KEY])
    progress("Noisy shots", shots, shots)
    return np.concatenate(batches).astype(np.uint8)
