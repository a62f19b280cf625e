"""One way to carry out a block."""

from typing import NamedTuple

from qwoa_compile.gates.elements.counts import depths
from qwoa_compile.gates.elements.ops import Op
from qwoa_compile.options import Goal


class Cost(NamedTuple):
    """Two-qubit gates and their depth, the goal's first, so that costs compare as the goal wants."""

    first: int
    tie_break: int


class Synthesis(NamedTuple):
    """Gates for a block, and the wire on which each of its qubits ends if any moves."""

    ops: list[Op]
    ends: tuple[int, ...] | None = None

    @classmethod
    def of(cls, ops: list[Op], ends: tuple[int, ...]) -> "Synthesis":
        return cls(ops, None if ends == tuple(range(len(ends))) else ends)

    def cost(self, goal: Goal) -> Cost:
        pairs = [op.qubits for op in self.ops if len(op.qubits) == 2]
        depth = depths(pairs)[1]
        return Cost(len(pairs), depth) if goal != "depth" else Cost(depth, len(pairs))
