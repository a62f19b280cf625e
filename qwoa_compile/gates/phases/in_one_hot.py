"""A phase on binary registers that is built for one-hot ones."""

from collections import Counter
from dataclasses import dataclass

from qwoa_compile.gates.elements.block import Block
from qwoa_compile.gates.elements.counts import Counts, staggered, total
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.ops import Op, inverse, place
from qwoa_compile.gates.preparation.conversion import ToOneHot


@dataclass(frozen=True)
class InOneHot(Block):
    """Expands `n` binary registers in place to those of the one-hot `encoding`, applies `blocks`, and goes back."""

    n: int
    encoding: Encoding
    blocks: tuple[Block, ...]

    @property
    def width(self) -> int:
        return max(self.encoding.qubits(self.n), *(block.width for block in self.blocks))

    @property
    def reuses_scratch(self) -> bool:
        return True

    def ops(self) -> list[Op]:
        registers = [self.encoding.register(variable) for variable in range(self.n)]
        # Bit j of a binary register becomes its one-hot qubit 2^j, and ancillas become the others.
        held = [
            on[2**bit] if len(on) > 1 else on[0] for on in registers for bit in range(Encoding("binary", len(on)).width)
        ]
        wires = {qubit: wire for wire, qubit in enumerate([*held, *sorted(set(range(self.width)).difference(held))])}
        expanding = [op for register in registers for op in place(ToOneHot(len(register)).ops(), register)]
        ops = expanding + [op for block in self.blocks for op in block.ops()] + inverse(expanding)
        return place(ops, [wires[qubit] for qubit in range(self.width)])

    def counts(self) -> Counts:
        return self.conversions() + total(block.counts() for block in self.blocks)

    def conversions(self) -> Counts:
        """The gates of expanding and going back."""
        sizes = Counter(self.encoding.sizes or {self.encoding.k: self.n})
        return staggered(((k,), ToOneHot(k).counts().in_rounds(times)) for k, times in sizes.items()) * 2
