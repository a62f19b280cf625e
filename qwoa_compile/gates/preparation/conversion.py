"""Converting one register between the encodings, in place. In binary, bit j is on qubit 2^j and the rest are zero."""

from qwoa_compile.gates.elements import gadgets
from qwoa_compile.gates.elements.block import OneHotBlock
from qwoa_compile.gates.elements.counts import CLIFFORD, CX, Counts
from qwoa_compile.gates.elements.layout import bit_places
from qwoa_compile.gates.elements.ops import Op, cx, gate, inverse


class ToOneHot(OneHotBlock):
    """Each bit in turn moves the excitation up by its own value, and is then erased by finding it there."""

    def ops(self) -> list[Op]:
        ops = [gate("x", 0)]
        for half in bit_places(self.k):
            upper = range(half + 1, min(2 * half, self.k))
            ops += [op for q in upper for op in gadgets.controlled_move(half, q - half, q)]
            ops += [cx(q, half) for q in upper] + [cx(half, 0)]
        return ops

    def counts(self) -> Counts:
        bits = (self.k - 1).bit_length()
        return CLIFFORD + (gadgets.CONTROLLED_MOVE + CX) * (self.k - 1 - bits) + CX * bits


class ToBinary(OneHotBlock):
    """The inverse of `ToOneHot`."""

    def ops(self) -> list[Op]:
        return inverse(ToOneHot(self.k).ops())

    def counts(self) -> Counts:
        return ToOneHot(self.k).counts()
