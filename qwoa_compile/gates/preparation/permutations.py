"""Growing permutations: the new, largest value takes a random place, and the value it displaces moves to the end.

This is the inside-out Fisher–Yates shuffle, in superposition. The place can be read from the result, so it is erased.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qwoa_compile.gates.elements import gadgets
from qwoa_compile.gates.elements.block import Block, Claim, OneHotBlock, Step
from qwoa_compile.gates.elements.counts import CLIFFORD, CX, ROTATION, Counts
from qwoa_compile.gates.elements.ops import Op, cx, gate, place, rotation
from qwoa_compile.gates.elements.parities import set_bits
from qwoa_compile.gates.preparation.superposition import OneHotUniform


@dataclass(frozen=True)
class Insertion(Block):
    """From permutations of size − 1 to those of `size`, on the first `bits` qubits of `size` registers."""

    size: int

    @property
    def bits(self) -> int:
        return self.size

    @property
    def ancillas(self) -> int:
        return 0

    @property
    def width(self) -> int:
        return self.size * self.bits + self.ancillas

    def registers(self) -> list[range]:
        return [range(row * self.bits, (row + 1) * self.bits) for row in range(self.size)]

    def steps(self, registers: Sequence[Sequence[int]], spare: Sequence[int]) -> Iterator[Step]:
        held = [q for register in registers[: self.size] for q in register[: self.bits]]
        yield Step("preparation", None, self, (*held, *spare[: self.ancillas]), Claim("spread", branches=self.size))


class OneHotInsertion(Insertion):
    """A W state down the new column picks the row that moves. Value 0 stays implicit until `FillValueZero`."""

    def ops(self) -> list[Op]:
        rows, new = self.registers(), self.size - 1
        ops = place(OneHotUniform(self.size).ops(), [row[new] for row in rows])
        for shift in range(new):
            for row in range(new):
                if value := (row + shift) % new:
                    ops += gadgets.controlled_move(rows[row][new], rows[row][value], rows[new][value])
        return ops

    def counts(self) -> Counts:
        old = self.size - 1
        return OneHotUniform(self.size).counts() + gadgets.CONTROLLED_MOVE.in_rounds(old * (old - 1), old * (old > 1))


class FillValueZero(OneHotBlock):
    """Sets qubit 0 of a one-hot register if no other is set."""

    def ops(self) -> list[Op]:
        return [gate("x", 0)] + [cx(q, 0) for q in range(1, self.k)]

    def counts(self) -> Counts:
        return CLIFFORD + CX * (self.k - 1)


class BinaryInsertion(Insertion):
    """Each old register in turn is chosen by a biased coin, in O(size · log size) gates.

    A coin is erased by finding the new value in its register. That value is the largest, so its set bits identify it.
    """

    @property
    def bits(self) -> int:
        return (self.size - 1).bit_length()

    @property
    def ancillas(self) -> int:
        return max(2, (self.size - 1).bit_count())

    def ops(self) -> list[Op]:
        *old, new = self.registers()
        coin, waiting, *scratch = range(self.size * self.bits, self.width)

        def write_and_erase(flag: int, register: range) -> list[Op]:
            ones = [register[bit] for bit in set_bits(self.size - 1)]
            return [cx(flag, q) for q in ones] + gadgets.and_into(ones, flag, scratch)

        ops = [gate("x", waiting)]
        for row, register in enumerate(old):
            angle = 2 * math.asin(1 / math.sqrt(self.size - row))
            ops += gadgets.controlled_turn(waiting, coin, angle) if row else [rotation("ry", coin, angle)]
            ops.append(cx(coin, waiting))
            for bit in range((self.size - 2).bit_length()):
                ops += gadgets.controlled_move(coin, register[bit], new[bit])
            ops += write_and_erase(coin, register)
        return ops + write_and_erase(waiting, new)

    def counts(self) -> Counts:
        old, ones = self.size - 1, (self.size - 1).bit_count()
        coins = CLIFFORD + ROTATION + gadgets.CONTROLLED_TURN * (old - 1) + CX * old
        moves = gadgets.CONTROLLED_MOVE * (old * (old - 1).bit_length())
        return coins + moves + (CX * ones + gadgets.and_counts(ones)) * self.size
