"""U_k, which takes a register from |0…0⟩ to the equal superposition of its k values.

The paper's circuits are in Bennett, Noakes and Wang (arXiv 2408.06368), "Constructing U_k". The W state by halving is
that of Cruz et al. (arXiv 1807.05572).
"""

import math
from dataclasses import dataclass
from itertools import pairwise

from qwoa_compile.gates.elements import gadgets
from qwoa_compile.gates.elements.block import Block, OneHotBlock
from qwoa_compile.gates.elements.counts import CLIFFORD, CX, ROTATION, Counts
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.ops import Op, cx, gate, rotation
from qwoa_compile.gates.elements.parities import set_bits


def uniform(encoding: Encoding, paper: bool = False) -> Block:
    if not encoding.one_hot:
        return BinaryUniform(encoding.k, paper)
    return PaperOneHotUniform(encoding.k) if paper else OneHotUniform(encoding.k)


def tree_splits(k: int) -> list[tuple[int, int, float]]:
    """(from, to, θ) for the k − 1 rotations, in ⌈log₂ k⌉ rounds, that spread an excitation on qubit 0 evenly."""
    spans, splits = [(0, k)], []
    for low, high in spans:
        if high - low > 1:
            middle = (low + high + 1) // 2
            splits.append((low, middle, math.acos(math.sqrt((middle - low) / (high - low)))))
            spans += [(low, middle), (middle, high)]
    return splits


@dataclass(frozen=True)
class BinaryUniform(Block):
    """The paper's binary tree, least significant qubit first. Unless `paper`, its controlled ry take one CX each."""

    k: int
    paper: bool = False

    @property
    def width(self) -> int:
        return Encoding("binary", self.k).width

    def ops(self) -> list[Op]:
        ones = set_bits(self.k)
        ops = [gate("h", q) for q in range(ones[0])]
        turn = gadgets.controlled_ry if self.paper else gadgets.controlled_turn
        for place in reversed(range(1, len(ones))):
            q = ones[place]
            angle = 2 * math.acos(math.sqrt(2**q / (self.k % 2 ** (q + 1))))
            ops += [rotation("ry", q, angle)] if q == ones[-1] else turn(ones[place + 1], q, angle)
        for low, control in pairwise(ones):
            for q in range(low, control):
                ops += [*gadgets.controlled_h(control, q), gate("h", q)]  # H where the control is 0.
        return ops

    def counts(self) -> Counts:
        ones = set_bits(self.k)
        if len(ones) == 1:
            return CLIFFORD.in_rounds(ones[0], min(1, ones[0]))
        turn = gadgets.CONTROLLED_RY if self.paper else gadgets.CONTROLLED_TURN
        tree = ROTATION + turn * (len(ones) - 2) + (gadgets.CONTROLLED_H + CLIFFORD) * (ones[-1] - ones[0])
        return (tree + CLIFFORD * ones[0]).as_deep_as(tree)


class OneHotUniform(OneHotBlock):
    """The W state in 2k − 3 CX and logarithmic depth."""

    def ops(self) -> list[Op]:
        ops = [gate("x", 0)]
        for place, (a, b, angle) in enumerate(tree_splits(self.k)):
            ops += gadgets.controlled_turn(a, b, 2 * angle) if place else [rotation("ry", b, 2 * angle)]
            ops.append(cx(b, a))
        return ops

    def counts(self) -> Counts:
        if self.k == 1:
            return CLIFFORD
        later = (gadgets.CONTROLLED_TURN + CX).with_depth(3, 2)
        return (CLIFFORD + ROTATION + CX).with_depth(2, 1) + later.in_rounds(self.k - 2, (self.k - 1).bit_length() - 1)


class PaperOneHotUniform(OneHotBlock):
    """The paper's W state: the last qubit hands its excitation to each other one in turn."""

    def ops(self) -> list[Op]:
        last = self.k - 1
        ops = [gate("x", last)]
        for q in range(last):
            angle = 2 * math.asin(1 / math.sqrt(self.k - q))
            ops += gadgets.controlled_ry(last, q, angle) if q else [rotation("ry", q, angle)]
            ops.append(cx(q, last))
        return ops

    def counts(self) -> Counts:
        return CLIFFORD if self.k == 1 else CLIFFORD + ROTATION + CX + (gadgets.CONTROLLED_RY + CX) * (self.k - 2)
