"""Choosing gates for each block of a lowered circuit, as if every two qubits were connected."""

from collections import Counter
from collections.abc import Mapping, Sequence

from qwoa_backends.circuit.placed import Placed, Segment
from qwoa_backends.compiler.passes.costs import Aim
from qwoa_backends.compiler.passes.peephole import cancel
from qwoa_backends.compiler.passes.phases import phase_syntheses, quadratic_phase
from qwoa_backends.compiler.passes.settings import Settings
from qwoa_backends.compiler.passes.synthesis import Synthesis
from qwoa_backends.compiler.passes.tket_cleanup import TketCleaner
from qwoa_compile.gates.elements.block import Block, Step
from qwoa_compile.gates.elements.ops import Op, expand, place

_TKET_BUDGET = 600
"""The two-qubit gates that pytket is given, at an effort of 1."""


def literal(steps: Sequence[Step], native_zz: bool) -> dict[Block, Synthesis]:
    """Each block exactly as it is counted."""
    return {block: Synthesis(list(expand(block.ops(), native_zz))) for block in dict.fromkeys(s.block for s in steps)}


def optimised(
    steps: Sequence[Step], plain: Mapping[Block, Synthesis], best: Mapping[Block, Synthesis], settings: Settings
) -> dict[Block, Synthesis]:
    """Each block of `plain` after every pass, unless its synthesis in `best` is better."""
    return chosen(alternatives(steps, plain, settings), best, settings.goal)


def alternatives(
    steps: Sequence[Step], plain: Mapping[Block, Synthesis], settings: Settings
) -> dict[Block, list[Synthesis]]:
    """What the passes make of each block."""
    tidy = cleaned(steps, plain, settings)
    return {block: [tidy[block], *_searched(block, settings)] for block in plain}


def chosen(
    options: Mapping[Block, Sequence[Synthesis]], best: Mapping[Block, Synthesis], goal: Aim
) -> dict[Block, Synthesis]:
    """For each block, the best of its options and of its synthesis in `best`."""
    return {block: min(*options[block], best[block], key=lambda option: option.cost(goal)) for block in best}


def _searched(block: Block, settings: Settings) -> list[Synthesis]:
    phase = quadratic_phase(block, settings.stays_encoded)
    return list(phase_syntheses(phase, block.width, settings)) if phase else []


def cleaned(steps: Sequence[Step], syntheses: Mapping[Block, Synthesis], settings: Settings) -> dict[Block, Synthesis]:
    """Each block after our own clean-up, and after pytket's where that is better. The most used blocks go first."""
    tket = TketCleaner(0 if settings.keeps_t_gates else _TKET_BUDGET * settings.effort)
    better, native_zz = {}, settings.native_zz
    for block, _ in Counter(step.block for step in steps).most_common():
        variants = block.variants() if settings.stays_encoded else ()
        forms = [syntheses[block].ops, *(expand(variant.ops(), native_zz) for variant in variants)]
        cancelled = (Synthesis(cancel(ops, native_zz, block.reuses_scratch)) for ops in forms)
        ours = min(cancelled, key=lambda synthesis: synthesis.cost(settings.goal)[0])
        ops, ends = tket.clean(ours.ops, block.width)
        # Ties keep the block as written: the rebase merges one-qubit gates anyway, and `verify` follows it best.
        options = (syntheses[block], ours, Synthesis(cancel(ops, native_zz, block.reuses_scratch), ends))
        better[block] = min(options, key=lambda synthesis: synthesis.cost(settings.goal)[0])
    return better


def resynthesised(syntheses: Mapping[Block, Synthesis], settings: Settings) -> dict[Block, Synthesis]:
    """`syntheses`, with each phase of two-qubit terms replaced if a search finds better."""
    options = {block: [synthesis, *_searched(block, settings)] for block, synthesis in syntheses.items()}
    return chosen(options, syntheses, settings.goal)


def assemble(steps: Sequence[Step], syntheses: Mapping[Block, Synthesis], labels: Sequence[int]) -> Placed:
    """The circuit of `syntheses` on `labels`, following qubits wherever a synthesis leaves them."""
    start = layout = tuple(labels)
    placed: dict[tuple[Block, tuple[int, ...]], list[Op]] = {}
    segments = []
    for step in steps:
        synthesis, wires = syntheses[step.block], tuple([layout[qubit] for qubit in step.qubits])
        if (step.block, wires) not in placed:
            placed[step.block, wires] = place(synthesis.ops, wires)
        if synthesis.ends:
            moved = {qubit: wires[end] for qubit, end in zip(step.qubits, synthesis.ends, strict=True)}
            layout = tuple(moved.get(qubit, wire) for qubit, wire in enumerate(layout))
        segments.append(Segment(step, placed[step.block, wires], layout))
    return Placed(start, segments)
