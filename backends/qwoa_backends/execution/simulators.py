"""The simulators on this machine: what each can hold, how long it takes, and which to choose."""

from typing import Literal, get_args

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.execution.emulator import method_for, trajectory_seconds
from qwoa_backends.execution.feasible import BYTES_A_SOLUTION, feasible_limits
from qwoa_backends.execution.noiseless import QUICK_SECONDS, qsim_seconds, stage_count
from qwoa_backends.execution.notices import Notify, duration
from qwoa_compile.errors import InputError
from qwoa_compile.ir.spaces import Space
from qwoa_compile.limits import MAX_SHOTS, check_memory

Simulator = Literal["auto", "qsim", "feasible", "braket-local", "emulator"]

# qsim keeps one single-precision vector, or two with noise. Braket's simulator works in double precision, on copies.
_BYTES_AN_AMPLITUDE = {"qsim": 9, "braket-local": 64, "emulator": 17}


def check_run(space: Space, qubits: int, shots: int, backend: Simulator) -> None:
    """Refuse a run that cannot work. This is cheap enough to call before compiling."""
    if backend not in get_args(Simulator):
        raise InputError(f"There is no local back end {backend!r}. Use one of {', '.join(get_args(Simulator))}.")
    if not 1 <= shots <= MAX_SHOTS:
        raise InputError(f"Cannot take {shots} shots. Use 1 to {MAX_SHOTS:,}.")
    smaller = "Use a smaller instance. `count()` and `compile_program()` take larger ones."
    if backend == "auto":
        if not _fits(space, qubits, shots, "qsim"):
            check_run(space, qubits, shots, "feasible")
    elif backend == "feasible":
        needed = BYTES_A_SOLUTION * space.size + 32 * shots * space.n
        check_memory(needed, f"Sampling among {space.size_formula} solutions", smaller)
    else:
        advice = smaller
        if _fits(space, qubits, shots, "feasible"):
            advice = "`backend='feasible'` samples the program without gates or noise, and fits."
        needed = (_BYTES_AN_AMPLITUDE[backend] << qubits) + 32 * shots * qubits
        check_memory(needed, f"Running {qubits} qubits on {backend}", advice)


def _fits(space: Space, qubits: int, shots: int, backend: Simulator) -> bool:
    try:
        check_run(space, qubits, shots, backend)
    except InputError:
        return False
    return True


def choose_simulator(circuit: CompiledCircuit, budget: list[int], backend: Simulator, notify: Notify) -> Simulator:
    """The simulator for rounds of circuits like this one, with `budget` shots in each. It is never "auto".

    `notify` is told of an automatic choice, of what a simulator leaves untested, and of how long a long run will take.
    The choice goes by counts of gates and not by the clock, so it is the same on any machine with enough memory.
    """
    program, qubits, shots = circuit.require_program("run"), len(circuit.qubits), max(budget)
    edited = bool(circuit.placed.source and circuit.placed.source.edits)
    size, on_qsim = f"{len(circuit.gates):,} gates on {qubits} qubits", len(budget) * qsim_seconds(circuit)
    reason = ""
    if backend == "auto":
        holds = _fits(program.space, qubits, shots, "qsim")
        if edited or (holds and (on_qsim <= QUICK_SECONDS or not _fits(program.space, qubits, shots, "feasible"))):
            backend = "qsim"
            notify("Back end: qsim. It runs the compiled gates without noise, which `backend='emulator'` adds.")
        else:
            backend = "feasible"
            reason = f", as qsim would take about {duration(on_qsim)} over {size}"
            reason = reason if holds else f", as qsim has too little memory for {qubits} qubits"
    check_run(program.space, qubits, shots, backend)
    if backend == "feasible":
        if edited:
            raise InputError(
                "The circuit was edited, and `backend='feasible'` would not see that. Use `backend='qsim'`."
            )
        notify(f"Back end: feasible{reason}. {feasible_limits(program, circuit.options)}")
    elif backend == "qsim" and on_qsim > QUICK_SECONDS:
        unseen = " There is too little memory to run it in stages, so it shows no progress." * (
            stage_count(circuit) == 1
        )
        notify(f"qsim should take about {duration(on_qsim)} over {size}. Ctrl-C stops it.{unseen}")
    elif backend == "emulator" and method_for(circuit) == "qsim-trajectories":
        seconds = trajectory_seconds(circuit, sum(budget))
        if seconds > QUICK_SECONDS:
            notify(
                f"The emulator should take about {duration(seconds)} for {sum(budget):,} shots of {size}. "
                "Ctrl-C stops it, and fewer `shots` or layers are quicker."
            )
    return backend
