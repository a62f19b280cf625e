"""Synthesising a table phase anew, using that all of its terms commute."""

from collections.abc import Iterator

from qwoa_backends.compiler.passes.colouring import edge_rounds
from qwoa_backends.compiler.passes.networks import complete_network, searched_networks, with_rotations
from qwoa_backends.compiler.passes.settings import Settings
from qwoa_backends.compiler.passes.synthesis import Synthesis
from qwoa_compile.gates.elements.block import Block
from qwoa_compile.gates.elements.ops import FIXED, Op, expand
from qwoa_compile.gates.elements.parities import Polynomial, add_to, in_rounds
from qwoa_compile.gates.phases.table_phase import TablePhase

_MAX_TERMS = 100_000
_MAX_COLOURED = 25_000


def quadratic_phase(block: Block, stays_encoded: bool, most_terms: int = _MAX_TERMS) -> Polynomial | None:
    """The block's polynomial, if it is a table phase within that size, with terms on two qubits and none on more."""
    if not isinstance(block, TablePhase) or block.counts().rotations > most_terms:
        return None
    phase = block.polynomial() if stays_encoded else _polynomial_on_all_states(block)
    return phase if phase and max(map(len, phase)) == 2 else None


def _polynomial_on_all_states(block: TablePhase) -> Polynomial | None:
    """The phase that the block's own gates give every code, used or not, or None if they are not diagonal.

    Each wire is followed as the set of qubits whose XOR it holds.
    """
    home = [frozenset([qubit]) for qubit in range(block.width)]
    holds, phase = list(home), Polynomial()
    for op in expand(block.ops()):
        if op.name == "cx":
            holds[op.qubits[1]] ^= holds[op.qubits[0]]
        elif op.name == "rz" and op.slot != FIXED:
            add_to(phase, {tuple(sorted(holds[op.qubits[0]])): op.angle / 2})
        else:
            return None
    return phase if holds == home else None


def phase_syntheses(phase: Polynomial, width: int, settings: Settings) -> Iterator[Synthesis]:
    """One zz a term in parallel rounds, and where that takes two CX, networks that take fewer."""
    native_zz, seed = settings.native_zz, settings.seed
    pairs = sorted(parity for parity in phase if len(parity) == 2)
    ordered = (
        [p for part in edge_rounds(pairs, seed) for p in part] if len(pairs) <= _MAX_COLOURED else in_rounds(pairs)
    )
    ops = [Op("rz", parity, 2 * value, 0) for parity, value in phase.items() if len(parity) == 1]
    yield Synthesis(list(expand(ops + [Op("zz", pair, 2 * phase[pair], 0) for pair in ordered], native_zz)))
    if native_zz:
        return
    wires = sorted({qubit for pair in pairs for qubit in pair})
    networks = [complete_network(wires)] if len(wires) ** 2 < 4 * len(pairs) else []
    if 2 * len(pairs) < len(wires) * (len(wires) - 1):
        networks += searched_networks(pairs, settings)
    for network in networks:
        yield Synthesis.of(*with_rotations(network, range(width), phase))
