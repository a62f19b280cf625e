"""Running a compiled circuit on a simulator on this machine."""

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.circuit.decoding import Samples, decode
from qwoa_backends.execution.emulator import noisy_shots
from qwoa_backends.execution.feasible import feasible_samples
from qwoa_backends.execution.noiseless import braket_shots, qsim_shots
from qwoa_backends.execution.notices import Notify, ignore, with_time_left
from qwoa_backends.execution.simulators import Simulator, choose_simulator
from qwoa_compile.progress import Progress, silent


def run(
    circuit: CompiledCircuit,
    shots: int = 1000,
    *,
    backend: Simulator = "qsim",
    seed: int = 0,
    progress: Progress = silent,
    notify: Notify = ignore,
) -> Samples:
    """Sample a compiled circuit on a simulator on this machine, and decode the shots. This is free.

    Args:
        circuit: The circuit. It needs its program, by which the shots are decoded and scored.
        shots: The samples to take.
        backend: One of
            - "qsim" or "braket-local", which run the gates without noise;
            - "emulator", which adds the target's noise;
            - "feasible", which runs no gates: it evolves one amplitude for each solution, with the mixer as compiled;
            - "auto", which is "qsim" where that is quick and "feasible" otherwise.
        seed: Seeds the shots, except those of "braket-local".
        progress: Called with a label, the work done and the work in all.
        notify: Called with a line of text on what "auto" chose, and on how long a long run will take.

    Returns:
        The solutions seen, the best first, with how often each came.
    """
    program = circuit.require_program("run")
    backend = choose_simulator(circuit, [shots], backend, notify)
    progress = with_time_left(progress, notify)
    if backend == "feasible":
        return feasible_samples(program, circuit.options, shots, seed, progress)
    if backend == "braket-local":
        measured, bits = braket_shots(circuit, shots)
    elif backend == "qsim":
        measured, bits = circuit.qubits, qsim_shots(circuit, shots, seed, progress)
    else:
        measured, bits = circuit.qubits, noisy_shots(circuit, shots, seed, progress)
    return decode(program, circuit.encoding, circuit.registers, measured, circuit.after_decoded_cx(measured, bits))
