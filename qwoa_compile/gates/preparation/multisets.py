"""The equal superposition over the arrangements of a multiset: the qudit Dicke state (arXiv 2301.04989).

The two lowest values are a Dicke state on bits. Each further value then takes its places at random, and the values
that it displaces move to the end, as in `permutations`. The older values are in every order alike, so it does not
matter where each one goes. That makes one move for each pair of unequal entries, whatever the number of values.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from qwoa_compile.gates.elements import gadgets
from qwoa_compile.gates.elements.block import Block, Claim, Step
from qwoa_compile.gates.elements.counts import CLIFFORD, CX, RCCX, ROTATION, Counts
from qwoa_compile.gates.elements.ops import Op, cx, gate, rccx, rotation
from qwoa_compile.gates.elements.parities import set_bits
from qwoa_compile.gates.preparation.dicke import Dicke


@dataclass(frozen=True)
class Relabel(Block):
    """Writes the code `common` on a register, or `rare` where the lowest qubit in which they differ was set."""

    common: int
    rare: int

    @property
    def width(self) -> int:
        return (self.common | self.rare).bit_length()

    def ops(self) -> list[Op]:
        differing = set_bits(self.common ^ self.rare)
        return [cx(differing[0], q) for q in differing[1:]] + [gate("x", q) for q in set_bits(self.common)]

    def counts(self) -> Counts:
        return CX * max(0, (self.common ^ self.rare).bit_count() - 1) + CLIFFORD * self.common.bit_count()


@dataclass(frozen=True)
class TwoCodes:
    """Every arrangement on `size` registers of `rare` copies of one code, at most half, among copies of another."""

    size: int
    rare: int
    codes: Relabel

    ancillas = 0

    def counts(self) -> Counts:
        return (Dicke(self.size, self.rare).counts() if self.rare else Counts()) + self.codes.counts().in_rounds(
            self.size
        )

    def steps(self, registers: Sequence[Sequence[int]], spare: Sequence[int]) -> Iterator[Step]:
        if self.rare:
            place = set_bits(self.codes.common ^ self.codes.rare)[0]
            yield from Dicke(self.size, self.rare).steps([register[place] for register in registers[: self.size]])
        for register in registers[: self.size] if self.codes.counts().gates else ():
            yield Step("preparation", None, self.codes, tuple(register[: self.codes.width]), Claim("spread"))


@dataclass(frozen=True)
class NewValue:
    """Adds `copies` of a binary `value`, larger than all before it, which makes `size` registers.

    The registers are visited in turn. With r copies left to place, the last r registers are empty, and ancilla r − 1
    of the first `copies` is set. Older values take `old_bits` qubits.
    """

    size: int
    copies: int
    value: int
    old_bits: int

    @property
    def ancillas(self) -> int:
        """Those that count the copies left, a flag, and scratch qubits for a coin or to recognise the value."""
        return self.copies + 1 + max(self.copies > 1, self.value.bit_count() - 2)

    def counts(self) -> Counts:
        size, copies, ones = self.size, self.copies, self.value.bit_count()
        tosses = copies * (size - copies)
        coins = CLIFFORD + ROTATION + gadgets.CONTROLLED_TURN * (tosses - 1) + CX * (tosses + copies - 1)
        # All but a register's first toss pass their result to the flag, as does a last chance with several left.
        passes = (CX * 2 + RCCX) * (tosses - size + copies)
        moves = gadgets.CONTROLLED_MOVE * (tosses * self.old_bits)
        return coins + passes + moves + (CX * ones + gadgets.and_counts(ones)) * size

    def steps(self, registers: Sequence[Sequence[int]], spare: Sequence[int]) -> Iterator[Step]:
        for variable in range(self.size):
            visit = Visit(self, self.size - variable)
            empty = [q for r in visit.chances for q in registers[self.size - r][: self.old_bits]]
            qubits = (*registers[variable][: self.value.bit_length()], *empty, *spare[: self.ancillas])
            yield Step("preparation", None, visit, qubits, Claim("draw", branches=visit.left))


@dataclass(frozen=True)
class Visit(Block):
    """With r copies for `left` registers, the first takes one with probability r/left.

    Its old value moves to the first empty register, r from the end. The qubits are the visited register, the empty one
    for each of `chances`, and the stage's ancillas.
    """

    stage: NewValue
    left: int

    @property
    def chances(self) -> range:
        """The numbers of copies that may be left, and leave the outcome open."""
        copies = self.stage.copies
        return range(max(1, copies - self.stage.size + self.left), min(copies, self.left - 1) + 1)

    @property
    def width(self) -> int:
        return self.stage.value.bit_length() + len(self.chances) * self.stage.old_bits + self.stage.ancillas

    def ops(self) -> list[Op]:
        stage, left = self.stage, self.left
        first = self.width - stage.ancillas
        holds = {r: first + r - 1 for r in range(1, stage.copies + 1)}
        flag, *scratch = range(first + stage.copies, self.width)

        def count_down(coin: int, r: int) -> list[Op]:
            return [cx(coin, holds[count]) for count in (r, r - 1) if count]

        ops: list[Op] = []
        for place, r in enumerate(self.chances):
            coin, angle = scratch[0] if place else flag, 2 * math.asin(math.sqrt(r / left))
            if left == stage.size:
                ops += [gate("x", holds[r]), rotation("ry", coin, angle)]
            else:
                ops += gadgets.controlled_turn(holds[r], coin, angle)
            ops += count_down(coin, r)
            empty = stage.value.bit_length() + place * stage.old_bits
            ops += [op for bit in range(stage.old_bits) for op in gadgets.controlled_move(coin, bit, empty + bit)]
            if place:
                ops += [cx(coin, flag), rccx(flag, holds[r - 1], coin)]
        if left == 1:
            flag = holds[1]
        elif left <= stage.copies:  # Every register that is left may need a copy.
            ops += [cx(holds[left], flag), cx(holds[left], holds[left - 1]), rccx(flag, holds[left - 1], holds[left])]
        # No older value has all of the new one's set bits, so they erase the flag.
        ones = set_bits(stage.value)
        return ops + [cx(flag, q) for q in ones] + gadgets.and_into(ones, flag, scratch)

    def counts(self) -> Counts:
        stage, tosses, ones = self.stage, len(self.chances), self.stage.value.bit_count()
        coins = CLIFFORD + ROTATION if self.left == stage.size else gadgets.CONTROLLED_TURN * tosses
        passes = (CX * 2 + RCCX) * (max(0, tosses - 1) + (1 < self.left <= stage.copies))
        moves = (CX + gadgets.CONTROLLED_MOVE * stage.old_bits) * tosses + CX * (self.chances.start > 1)
        return coins + passes + moves + CX * ones + gadgets.and_counts(ones)


def multiset_stages(counts: Sequence[int], one_hot: bool) -> tuple[TwoCodes | NewValue, ...]:
    """In binary codes. `one_hot` codes serve only where at most two values appear."""
    present = [value for value, count in enumerate(counts) if count]
    first = sorted(present[:2], key=lambda value: -counts[value])
    common, rare = (1 << value if one_hot else value for value in (first[0], first[-1]))
    size = sum(counts[value] for value in first)
    stages: list[TwoCodes | NewValue] = [TwoCodes(size, size - counts[first[0]], Relabel(common, rare))]
    for below, value in pairwise(present[1:]):
        size += counts[value]
        stages.append(NewValue(size, counts[value], value, below.bit_length()))
    return tuple(stages)
