"""The Cirq circuit that was compiled, and how it differs from the program's own."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from qwoa_compile.gates.elements.block import Stage

if TYPE_CHECKING:
    import cirq


@dataclass(frozen=True, eq=False)
class Source:
    circuit: "cirq.FrozenCircuit"
    """Without its final measurements."""
    qubits: tuple["cirq.Qid", ...]
    """Wire i is qubits[i]. With a program the registers come first, in order."""
    edits: tuple[str, ...] = ()
    """A sentence for each difference from the program's own circuit. With no program there are none."""
    edited_stages: frozenset[Stage] = frozenset()
    """The stages with a gate that was removed, changed or added. A user's own gates are of the stage "custom"."""
