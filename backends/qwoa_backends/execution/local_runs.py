"""Compiling and sampling a program on this machine, in one round or several."""

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.circuit.decoding import Samples
from qwoa_backends.compiler.pipeline import compile_program
from qwoa_backends.execution.braket.addresses import SIMULATORS
from qwoa_backends.execution.emulator import calibration_of
from qwoa_backends.execution.rounds import Sampled, checked_budget, sample_in_rounds
from qwoa_backends.execution.sampling import Simulator, check_run, run
from qwoa_backends.targets.loading import TargetLike, load_target
from qwoa_backends.targets.target import Target
from qwoa_compile.errors import InputError
from qwoa_compile.gates.plan import lower
from qwoa_compile.ir.program import Program
from qwoa_compile.options import CircuitOptions
from qwoa_compile.progress import Progress, silent


def local_target(target: TargetLike, backend: Simulator) -> Target:
    """The target, if `backend` can run it."""
    if isinstance(target, str) and target.lower() in (*SIMULATORS, *SIMULATORS.values()):
        raise InputError(f"{target} is a paid simulator on AWS. Add --backend braket, or leave out --target.")
    device = load_target(target)
    if backend == "emulator":
        calibration_of(device)
    return device


def run_locally(
    program: Program,
    target: TargetLike = "cx",
    options: CircuitOptions | None = None,
    *,
    shots: int = 1000,
    rounds: int = 1,
    cvar: float | None = None,
    backend: Simulator = "qsim",
    level: int = 1,
    seed: int = 0,
    progress: Progress = silent,
) -> tuple[CompiledCircuit, Sampled]:
    """The best round's circuit, and the samples of all. γ, t and β are updated between rounds."""
    device, circuits = local_target(target, backend), list[CompiledCircuit]()
    check_run(lower(program, options).qubits, checked_budget(program, shots, rounds, cvar)[0], backend)

    def sample(place: int, trial: Program, allowance: int) -> tuple[Program, Samples]:
        circuits.append(compile_program(trial, device, options, level=level, seed=seed, progress=progress))
        return trial, run(circuits[-1], allowance, backend=backend, seed=seed + place, progress=progress)

    sampled = sample_in_rounds(program, sample, shots, rounds, cvar, seed, progress)
    assert sampled is not None
    return circuits[sampled.best_round.place], sampled
