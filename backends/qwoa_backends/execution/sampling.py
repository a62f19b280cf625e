"""Running a compiled circuit on a simulator on this machine."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.circuit.decoding import Samples, decode
from qwoa_backends.execution.emulator import noisy_shots
from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_SHOTS, check_memory
from qwoa_compile.progress import Progress, silent

Simulator = Literal["qsim", "braket-local", "emulator"]

# qsim keeps one single-precision vector, or two with noise. Braket's simulator works in double precision, on copies.
_BYTES_AN_AMPLITUDE = {"qsim": 9, "braket-local": 64, "emulator": 17}


def check_run(qubits: int, shots: int, backend: Simulator) -> None:
    """Refuse a run that cannot work. This is cheap enough to call before compiling."""
    if backend not in _BYTES_AN_AMPLITUDE:
        raise InputError(f"There is no local back end {backend!r}. Use qsim, braket-local or emulator.")
    if not 1 <= shots <= MAX_SHOTS:
        raise InputError(f"Cannot take {shots} shots. Use 1 to {MAX_SHOTS:,}.")
    advice = "Use the binary encoding or a smaller instance. `simulate()` needs only one amplitude a solution."
    needed = (_BYTES_AN_AMPLITUDE[backend] << qubits) + 32 * shots * qubits
    check_memory(needed, f"Running {qubits} qubits on {backend}", advice)


def run(
    circuit: CompiledCircuit,
    shots: int = 1000,
    *,
    backend: Simulator = "qsim",
    seed: int = 0,
    progress: Progress = silent,
) -> Samples:
    """Sample a compiled circuit on a simulator on this machine, and decode the shots. This is free.

    Args:
        circuit: The circuit. It needs its program, by which the shots are decoded and scored.
        shots: The samples to take.
        backend: "qsim" or "braket-local", which are noiseless, or "emulator", which adds the target's noise.
        seed: Seeds the shots, except those of "braket-local".
        progress: Called with a label, the work done and the work in all.

    Returns:
        The solutions seen, the best first, with how often each came.
    """
    program = circuit.require_program("run")
    check_run(len(circuit.qubits), shots, backend)
    if backend == "braket-local":
        measured, bits = _on_braket(circuit, shots)
    else:
        measured = circuit.qubits
        bits = _on_qsim(circuit, shots, seed) if backend == "qsim" else noisy_shots(circuit, shots, seed, progress)
    return decode(program, circuit.encoding, circuit.registers, measured, bits)


def _on_qsim(circuit: CompiledCircuit, shots: int, seed: int) -> np.ndarray:
    from qwoa_backends.circuit.formats.cirq_circuits import MEASUREMENT_KEY, cirq_circuit
    from qwoa_backends.execution.qsim_setup import qsim_simulator

    return np.asarray(qsim_simulator(seed).run(cirq_circuit(circuit), repetitions=shots).measurements[MEASUREMENT_KEY])


def _on_braket(circuit: CompiledCircuit, shots: int) -> tuple[Sequence[int], np.ndarray]:
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    from qwoa_backends.circuit.formats.qasm import braket

    result = LocalSimulator().run(Program(source=braket(circuit)), shots=shots).result()
    return result.measured_qubits, np.asarray(result.measurements)
