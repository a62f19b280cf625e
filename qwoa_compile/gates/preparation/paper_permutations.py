"""The paper's way to grow permutations: the new register takes a random value r, and older values ≥ r go up by one.

See Bennett, Noakes and Wang (arXiv 2408.06368), "Preparing an equal superposition over permutations". The binary
comparator is the ripple of Cuccaro et al. (arXiv quant-ph/0410184).
"""

from collections.abc import Sequence

from qwoa_compile.gates.elements.counts import CCX, CLIFFORD, CX, Counts
from qwoa_compile.gates.elements.ops import Op, cx, gate, inverse, place
from qwoa_compile.gates.preparation.permutations import Insertion
from qwoa_compile.gates.preparation.superposition import BinaryUniform, PaperOneHotUniform


class OneHotShift(Insertion):
    """The paper's figure at O(n³) in all: the new register becomes the flags [r ≤ v] once a stage."""

    def ops(self) -> list[Op]:
        *old, new = self.registers()
        flags = [cx(new[value - 1], new[value]) for value in range(1, self.size - 1)]
        shifts = []
        for register in old:
            for value in reversed(range(self.size - 1)):
                flag, here, above = new[value], register[value], register[value + 1]
                clear = cx(above, here) if value == self.size - 2 else gate("ccx", flag, above, here)
                shifts += [gate("ccx", flag, here, above), clear]
        return place(PaperOneHotUniform(self.size).ops(), new) + flags + shifts + inverse(flags)

    def counts(self) -> Counts:
        old, prepare = self.size - 1, PaperOneHotUniform(self.size).counts()
        if not old:
            return prepare
        # Registers follow one another down the flags, one cell apart.
        shifts = ((CCX * (2 * old - 1) + CX) * old).as_deep_as(CCX * (4 * old - 2))
        return prepare + CX * (2 * (old - 1)) + shifts


class BinaryShift(Insertion):
    """The paper draws no binary circuit. This is its recursion with a ripple-carry comparator and incrementer."""

    @property
    def bits(self) -> int:
        return (self.size - 1).bit_length()

    @property
    def ancillas(self) -> int:
        return max(2, self.bits)

    def ops(self) -> list[Op]:
        *old, new = self.registers()
        flag, *scratch = range(self.size * self.bits, self.width)
        ops = place(BinaryUniform(self.size, paper=True).ops(), new)
        for register in old:
            # The comparison has the same answer after the increment, so repeating it clears the flag.
            compare = _at_least(register, new, flag, scratch[0])
            ops += compare + _increment(register, [flag, *scratch]) + compare
        return ops

    def counts(self) -> Counts:
        compare = (CLIFFORD.in_rounds(self.bits + 1) + (CX * 2 + CCX) * self.bits) * 2 + CX
        increment = CCX * (2 * (self.bits - 1)) + CX * self.bits
        return BinaryUniform(self.size, paper=True).counts() + (compare * 2 + increment) * (self.size - 1)


def _at_least(x: Sequence[int], y: Sequence[int], flag: int, carry: int) -> list[Op]:
    """flag ^= [x ≥ y], the carry out of x + ¬y + 1."""
    ripple = [gate("x", q) for q in (*y, carry)]
    for before, a, b in zip((carry, *x), x, y, strict=False):
        ripple += [cx(a, b), cx(a, before), gate("ccx", before, b, a)]
    return [*ripple, cx(x[-1], flag), *inverse(ripple)]


def _increment(x: Sequence[int], carries: Sequence[int]) -> list[Op]:
    """x += carries[0], through the clean qubits after it."""
    ladder = [gate("ccx", carries[bit], x[bit], carries[bit + 1]) for bit in range(len(x) - 1)]
    ops = list(ladder)
    for bit in reversed(range(1, len(x))):
        ops += [cx(carries[bit], x[bit]), ladder[bit - 1]]
    return [*ops, cx(carries[0], x[0])]
