"""Choosing gates for each block of a lowered circuit, as if every two qubits were connected."""

from collections import Counter
from collections.abc import Mapping, Sequence

from qwoa_backends.circuit.placed import Placed, Segment
from qwoa_backends.compiler.passes.peephole import cancel
from qwoa_backends.compiler.passes.phases import phase_versions, quadratic_phase
from qwoa_backends.compiler.passes.tket_cleanup import TketCleaner
from qwoa_backends.compiler.passes.version import Version
from qwoa_compile.gates.elements.block import Block, Step
from qwoa_compile.gates.elements.ops import Op, expand, place
from qwoa_compile.options import Goal

_TKET_BUDGET = 600
"""The two-qubit gates that pytket is given, at an effort of 1."""


def literal(steps: Sequence[Step], keep_zz: bool) -> dict[Block, Version]:
    """Each block exactly as it is counted."""
    return {block: Version(list(expand(block.ops(), keep_zz))) for block in dict.fromkeys(s.block for s in steps)}


def cleaned(
    steps: Sequence[Step], versions: Mapping[Block, Version], keep_zz: bool, goal: Goal, effort: int
) -> dict[Block, Version]:
    """Each block after our own clean-up, and after pytket's where that is better. The most used blocks go first."""
    tket, better = TketCleaner(_TKET_BUDGET * effort), {}
    for block, _ in Counter(step.block for step in steps).most_common():
        ours = Version(cancel(versions[block].ops, keep_zz))
        ops, ends = tket.clean(ours.ops, block.width)
        # Ties keep the block as written: the rebase merges one-qubit gates anyway, and `verify` follows it best.
        options = (versions[block], ours, Version(cancel(ops, keep_zz), ends))
        better[block] = min(options, key=lambda version: version.cost(goal)[0])
    return better


def resynthesised(
    versions: Mapping[Block, Version], keep_zz: bool, goal: Goal, effort: int, seed: int
) -> dict[Block, Version]:
    """`versions`, with each phase of two-qubit terms replaced if a search finds better."""
    better = dict(versions)
    for block, version in versions.items():
        if phase := quadratic_phase(block):
            options = [version, *phase_versions(phase, block.width, keep_zz, goal, effort, seed)]
            better[block] = min(options, key=lambda option: option.cost(goal))
    return better


def assemble(steps: Sequence[Step], versions: Mapping[Block, Version], labels: Sequence[int]) -> Placed:
    """The circuit of `versions` on `labels`, following qubits wherever a version leaves them."""
    start = layout = tuple(labels)
    placed: dict[tuple[Block, tuple[int, ...]], list[Op]] = {}
    segments = []
    for step in steps:
        version, wires = versions[step.block], tuple([layout[qubit] for qubit in step.qubits])
        if (step.block, wires) not in placed:
            placed[step.block, wires] = place(version.ops, wires)
        if version.ends:
            moved = {qubit: wires[end] for qubit, end in zip(step.qubits, version.ends, strict=True)}
            layout = tuple(moved.get(qubit, wire) for qubit, wire in enumerate(layout))
        segments.append(Segment(step, placed[step.block, wires], layout))
    return Placed(start, segments)
