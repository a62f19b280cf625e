"""The checks in order, and what they found."""

from dataclasses import dataclass, replace

import numpy as np

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.circuit.validation import faults
from qwoa_backends.verification.bench import Bench
from qwoa_backends.verification.blocks import SAMPLES, BlockChecker
from qwoa_backends.verification.gate_arrays import gate_arrays
from qwoa_backends.verification.sparse import Kets, distance
from qwoa_backends.verification.translation import translation_error
from qwoa_compile.options import approximate_mixer
from qwoa_compile.progress import Progress, silent
from qwoa_compile.simulation.exact import simulate
from qwoa_compile.simulation.trotter import trotter_state

TOLERANCE = 1e-6
STAGES = ("preparation", "phase", "mixer")

_MAX_SOLUTIONS, _MAX_WORK = 2**19, 1_500_000_000
"""Of the whole-state check. Work is solutions × gates."""


@dataclass(frozen=True)
class Verification:
    """`error` is a distance between state vectors, up to a global phase.

    With a Trotter mixer it is measured from that product of swaps. With the lcu mixer it includes the mixer's own.
    """

    ok: bool
    method: str
    """Either "whole state" or "block by block", or the check that failed before those."""
    error: float
    tolerance: float = TOLERANCE
    covered: tuple[str, ...] = ()
    not_covered: tuple[str, ...] = STAGES
    """Stages with a block that spreads a solution too widely to simulate."""
    detail: str = ""


def verify(
    circuit: CompiledCircuit, *, by_blocks: bool = False, seed: int = 0, progress: Progress = silent
) -> Verification:
    """Check that the native gates are the program: on the whole state if that fits, unless `by_blocks`."""
    for fault in faults(circuit.gates, circuit.qubits, circuit.target):
        return Verification(False, "legality", 2.0, detail=f"On {circuit.target.name}, {fault}.")
    homes = [circuit.encoding.register(variable) for variable in range(circuit.require_program("verify").space.n)]
    if circuit.registers != tuple(tuple(circuit.placed.end[qubit] for qubit in home) for home in homes):
        return Verification(
            False, "registers", 2.0, detail="The registers are not where the circuit leaves the variables."
        )

    progress("Verifying", 0, 1)
    bench, native = Bench(circuit), circuit.gates
    error, place = translation_error(
        bench.gates, gate_arrays(native, bench.index), len(bench.index), "rz" in circuit.target.gates
    )
    if error > TOLERANCE:
        where = f"at or before gate {place}" if place < len(native) else "in its last one-qubit gates"
        return Verification(False, "gate by gate", error, detail=f"The native circuit leaves the routed one {where}.")
    found = (None if by_blocks else _whole_state(bench)) or _block_by_block(bench, seed, progress)
    detail = f"All {len(native):,} native gates match the routed circuit. {found.detail}"
    return replace(found, error=found.error + error, detail=detail)


def _whole_state(bench: Bench) -> Verification | None:
    program, options = bench.circuit.require_program("verify"), bench.circuit.options
    space = program.space
    mixer = approximate_mixer(options, space.n, space.permutations)
    lcu, trotter = mixer == "lcu", mixer == "trotter"
    rows = space.size * (2 * space.n**2 if lcu else 1)
    if rows > _MAX_SOLUTIONS or rows * len(bench.gates.which) > _MAX_WORK:
        return None
    zero = Kets.basis(np.zeros((1, len(bench.index)), dtype=np.uint8))
    if (state := bench.run(0, len(bench.segments), zero, 8 * rows + 2**12)) is None:
        return None
    amplitudes = trotter_state(program, options) if trotter else simulate(program).amplitudes
    solutions = bench.encoded(space.solutions(np.arange(space.size)))
    error = distance(state, Kets(np.zeros(space.size, dtype=int), solutions, amplitudes))
    tolerance = TOLERANCE + lcu * options.epsilon
    detail = f"Its state was held against the {'Trotter' if trotter else 'exact'} one on {space.size:,} solutions."
    return Verification(error <= tolerance, "whole state", error, tolerance, STAGES, (), detail)


def _block_by_block(bench: Bench, seed: int, progress: Progress) -> Verification:
    worst, missed = 0.0, set()
    for done, (stage, where, error) in enumerate(BlockChecker(bench, seed).checks()):
        progress("Verifying", done, len(bench.segments))
        if error is None:
            missed.add(stage)
        elif error > TOLERANCE:
            return Verification(False, "block by block", error, detail=f"But {where} is wrong.")
        else:
            worst = max(worst, error)
    covered, left = (tuple(stage for stage in STAGES if (stage in missed) == side) for side in (False, True))
    detail = (
        f"Each block was run on sampled solutions ({SAMPLES} a phase) for its amplitudes, clean ancillas and leaks."
    )
    return Verification(True, "block by block", worst, TOLERANCE, covered, left, detail)
