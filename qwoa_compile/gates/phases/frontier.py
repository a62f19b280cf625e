"""The trade of ancillas against cost: of many circuits for one phase, those that no narrower one equals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from qwoa_compile.gates.elements.block import Block
from qwoa_compile.gates.elements.counts import Counts, total
from qwoa_compile.options import Goal


@dataclass(frozen=True)
class Circuit:
    """Blocks that run in turn from qubit 0, and share their ancillas.

    Attributes:
        blocks: The blocks.
        width: The qubits of the widest.
        counts: The gates of all.
        constructions: What they use beyond the narrowest constructions, in the words of docs/phases.md.
        rounding: How far the function in their phase may be from the exact one, up to a constant.
    """

    blocks: tuple[Block, ...] = ()
    width: int = 0
    counts: Counts = field(default_factory=Counts)
    constructions: tuple[str, ...] = ()
    rounding: float = 0.0

    @classmethod
    def of(cls, block: Block, *constructions: str, rounding: float = 0.0) -> "Circuit":
        return cls((block,), block.width, block.counts(), constructions, rounding)

    @classmethod
    def joined(cls, parts: Sequence["Circuit"]) -> "Circuit":
        return cls(
            tuple(block for part in parts for block in part.blocks),
            max((part.width for part in parts), default=0),
            total(part.counts for part in parts),
            tuple(dict.fromkeys(name for part in parts for name in part.constructions)),
            sum(part.rounding for part in parts),
        )

    def cost(self, goal: Goal) -> tuple[int, int]:
        """What the goal keeps low, and what breaks a tie."""
        counts = self.counts
        if goal == "depth":
            return counts.two_qubit_depth, counts.two_qubit
        return (counts.t_cost(), counts.two_qubit) if goal == "t" else (counts.two_qubit, counts.gates)


Frontier = list[Circuit]
"""Ever wider, and ever cheaper."""


def best_of(circuits: Iterable[Circuit], goal: Goal) -> Frontier:
    """Of equals the first is kept, and of those that are as cheap, one that is exact."""
    frontier: Frontier = []
    for circuit in sorted(circuits, key=lambda circuit: (circuit.width, circuit.cost(goal), circuit.rounding)):
        if not frontier or circuit.cost(goal)[0] < frontier[-1].cost(goal)[0]:
            frontier.append(circuit)
    return frontier


def within(frontier: Frontier, width: int) -> Circuit:
    """The cheapest circuit on that many qubits, or the narrowest if none fits."""
    return next((circuit for circuit in reversed(frontier) if circuit.width <= width), frontier[0])


def in_turn(parts: Sequence[Frontier], goal: Goal) -> Frontier:
    """The parts one after another. They share their ancillas, so each takes its best within the same width."""
    if not all(parts):
        return []
    widths = sorted({circuit.width for part in parts for circuit in part}) or [0]
    return best_of((Circuit.joined([within(part, width) for part in parts]) for width in widths), goal)
