"""Synthesising a table phase anew, using that all of its terms commute."""

from collections.abc import Iterator

from qwoa_backends.compiler.passes.colouring import edge_rounds
from qwoa_backends.compiler.passes.networks import complete_network, searched_networks, with_rotations
from qwoa_backends.compiler.passes.version import Version
from qwoa_compile.gates.elements.block import Block
from qwoa_compile.gates.elements.ops import Op, expand
from qwoa_compile.gates.elements.parities import Polynomial, in_rounds
from qwoa_compile.gates.phases.table_phase import TablePhase
from qwoa_compile.options import Goal

_MAX_TERMS = 100_000
_MAX_COLOURED = 25_000


def quadratic_phase(block: Block) -> Polynomial | None:
    """The block's polynomial, if it is a table phase of modest size with terms on two qubits and none on more."""
    if not isinstance(block, TablePhase) or block.counts().rotations > _MAX_TERMS:
        return None
    phase = block.polynomial()
    return phase if max(map(len, phase), default=0) == 2 else None


def phase_versions(
    phase: Polynomial, width: int, keep_zz: bool, goal: Goal, effort: int, seed: int
) -> Iterator[Version]:
    """One zz a term in parallel rounds, and where that takes two CX, networks that take fewer."""
    pairs = sorted(parity for parity in phase if len(parity) == 2)
    ordered = (
        [p for part in edge_rounds(pairs, seed) for p in part] if len(pairs) <= _MAX_COLOURED else in_rounds(pairs)
    )
    ops = [Op("rz", parity, 2 * value, 0) for parity, value in phase.items() if len(parity) == 1]
    yield Version(list(expand(ops + [Op("zz", pair, 2 * phase[pair], 0) for pair in ordered], keep_zz)))
    if keep_zz or goal == "depth":
        return
    wires = sorted({qubit for pair in pairs for qubit in pair})
    networks = [complete_network(wires)] if len(wires) ** 2 < 4 * len(pairs) else []
    if 2 * len(pairs) < len(wires) * (len(wires) - 1):
        networks += searched_networks(pairs, effort, seed)
    for network in networks:
        yield Version.of(*with_rotations(network, range(width), phase))
