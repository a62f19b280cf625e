"""From a program to a legal native circuit."""

from collections.abc import Iterable
from dataclasses import replace

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.circuit.fidelity import log_success
from qwoa_backends.circuit.placed import Placed
from qwoa_backends.circuit.validation import faults
from qwoa_backends.compiler.candidates import candidates
from qwoa_backends.compiler.rebase import rebase, transcribe
from qwoa_backends.targets.loading import TargetLike, load_target
from qwoa_backends.targets.target import Target
from qwoa_compile.errors import InputError, QwoaError
from qwoa_compile.gates.plan import Lowered, lower
from qwoa_compile.ir.program import Program
from qwoa_compile.options import CircuitOptions
from qwoa_compile.progress import Progress, silent


def compile_program(
    program: Program,
    target: TargetLike = "cx",
    options: CircuitOptions | None = None,
    *,
    level: int = 1,
    seed: int = 0,
    progress: Progress = silent,
) -> CompiledCircuit:
    """The program in the target's native gates. One seed gives one circuit.

    Level 0 is the circuit that the estimator counts, routed if need be. Levels 1 and 2 add longer and longer searches
    and keep the best circuit: by two-qubit depth if the options ask for it, else by estimated success on a routed
    device, else by two-qubit gates.
    """
    if level not in (0, 1, 2):
        raise InputError(f"There is no optimisation level {level}. Use -O 0, 1 or 2.")
    program.require_numbers("compile for a target")
    device, lowered = load_target(target), lower(program, options)
    check_fits(lowered, device)
    circuit = _best(candidates(lowered, device, level, seed, progress), lowered, device, level)
    for fault in faults(circuit.gates, circuit.qubits, device):
        raise QwoaError(f"The compiled circuit is illegal on {device.name}: {fault}. This is a bug; please report it.")
    return circuit


def check_fits(lowered: Lowered, target: Target) -> None:
    """Refuse a circuit that is too wide, saying what each encoding needs."""
    if not target.fits(lowered.qubits):
        binary, one_hot = (
            lower(lowered.program, replace(lowered.options, encoding=e)).qubits for e in ("binary", "one-hot")
        )
        advice = "Use --encoding binary." if target.fits(binary) else "Use a larger target or a smaller instance."
        raise InputError(
            f"The circuit needs {binary} qubits in binary and {one_hot} in one-hot, "
            f"and {target.name} has {len(target.qubits or ())} usable. {advice}"
        )


def _best(options: Iterable[Placed], lowered: Lowered, target: Target, level: int) -> CompiledCircuit:
    def cost(circuit: CompiledCircuit) -> tuple[float, ...]:
        errors = -(log_success(circuit) or 0) if target.edges is not None else 0
        size = (errors, circuit.two_qubit_gates, circuit.two_qubit_depth)
        return (circuit.two_qubit_depth, *size) if lowered.options.optimize == "depth" else size

    return min((_finish(placed, lowered, target, level) for placed in options), key=cost)


def _finish(placed: Placed, lowered: Lowered, target: Target, level: int) -> CompiledCircuit:
    distinct = {id(segment.ops): segment.ops for segment in placed.segments}.values()
    qubits = tuple(sorted({*placed.start, *(qubit for ops in distinct for op in ops for qubit in op.qubits)}))
    if level == 0 and target.gate_set == "cx":
        gates = transcribe(placed.segments)
    else:
        gates = rebase(placed.segments, target.gate_set, qubits)
    variables = range(lowered.program.space.n)
    registers = tuple(tuple(placed.end[q] for q in lowered.encoding.register(variable)) for variable in variables)
    return CompiledCircuit(lowered.program, lowered.options, target, tuple(gates), qubits, registers, placed)
