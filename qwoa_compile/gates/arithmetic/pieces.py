"""The reversible pieces that compute a tally, compare it, and apply a phase that depends on it.

Each names its qubits directly. Those that compute may leave a phase on basis states, which their inverse removes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from qwoa_compile.gates.elements import gadgets
from qwoa_compile.gates.elements.counts import CLIFFORD, CX, RCCX, ROTATION, Counts
from qwoa_compile.gates.elements.ops import AND, OR, Op, cx, gate, inverse, rccx, rotation
from qwoa_compile.gates.elements.parities import Parity, Polynomial, difference, in_gray_order, walk_length


@dataclass(frozen=True)
class Selectors:
    """Sets flags[i] to whether the binary registers[i] holds `value`."""

    registers: Sequence[Sequence[int]]
    value: int
    flags: Sequence[int]
    scratch: Sequence[int]

    def ops(self) -> list[Op]:
        ops = []
        for register, flag in zip(self.registers, self.flags, strict=True):
            zeros = [q for bit, q in enumerate(register) if not self.value >> bit & 1]
            ops += gadgets.and_into(register, flag, self.scratch, zeros)
        return ops

    def counts(self) -> Counts:
        each = gadgets.and_counts(len(self.registers[0]))
        return each.in_rounds(len(self.flags), len(self.flags) if self.scratch else 1)


@dataclass(frozen=True)
class TernaryZeros:
    """Turns qubit 1 of each three-valued binary register into whether it holds 0. Other values have a qubit each."""

    registers: Sequence[Sequence[int]]

    def ops(self) -> list[Op]:
        return [op for low, high in self.registers for op in (cx(low, high), gate("x", high))]

    def counts(self) -> Counts:
        return (CX + CLIFFORD).in_rounds(len(self.registers))


@dataclass(frozen=True)
class Adder:
    """Writes the integer `value` into the clean `bits`, least significant first, with no carry qubits.

    Once the lower bits are subtracted, bit j is rx(π · value / 2^j) on |0⟩: one small rotation a term, so the cost is
    bits × terms. Qubits are chained, each XORed with the next, so that stepping from one to another takes one CX.
    This is addition in phases (Draper, arXiv quant-ph/0008033), with the Fourier transform done a bit at a time.
    """

    value: Polynomial
    bits: Sequence[int]

    @cached_property
    def _terms(self) -> list[Parity]:
        return in_gray_order(parity for parity in self.value if parity)

    @property
    def _is_linear(self) -> bool:
        return all(len(parity) == 1 for parity in self._terms)

    def ops(self) -> list[Op]:
        chain = [(q, self.value[q,]) for (q,) in self._terms] if self._is_linear else []
        tour = [] if self._is_linear else [(), *self._terms, ()]
        links = [cx(b, a) for (a, _), (b, _) in pairwise(chain)]
        ops = list(links)
        for place, bit in enumerate(self.bits):

            def turn(coefficient: float, bit: int = bit, unit: int = 2**place) -> Op:
                return rotation("rz", bit, math.pi * math.remainder(coefficient / unit, 2))

            ops += [gate("h", bit), turn(self.value.get((), 0.0) - (2**place - 1) / 2)]
            for held, wanted in pairwise(tour):
                ops += [cx(q, bit) for q in difference(held, wanted)] + ([turn(self.value[wanted])] if wanted else [])
            for q, coefficient in reversed(chain):
                ops += [cx(q, bit), turn(coefficient)]
            ops.append(gate("h", bit))  # The last XOR is left in place: between the H gates it is only a sign.
            if bit != self.bits[-1]:
                if chain:
                    links.append(cx(bit, chain[-1][0]))
                    ops.append(links[-1])
                chain.append((bit, 2**place / 2))
        return ops + inverse(links)

    def counts(self) -> Counts:
        bits, terms = len(self.bits), len(self._terms)
        visit = terms if self._is_linear else walk_length([(), *self._terms, ()])
        links = max(0, terms * self._is_linear + bits - 2)
        each = CLIFFORD * 2 + ROTATION * (1 + terms) + CX * visit
        return each * bits + (CX + ROTATION) * math.comb(bits, 2) + CX * (2 * links)


@dataclass(frozen=True)
class Comparator:
    """Whether the number in `bits` is at least the constant `bound`, by a ripple of ANDs and ORs from `first` up."""

    bits: Sequence[int]
    bound: int
    first: int

    @property
    def _start(self) -> int:
        """Bits below the bound's lowest 1 cannot matter."""
        return (self.bound & -self.bound).bit_length() - 1

    @property
    def ancillas(self) -> int:
        return len(self.bits) - 1 - self._start

    @property
    def flag(self) -> int:
        return self.first + self.ancillas - 1 if self.ancillas else self.bits[-1]

    def ops(self) -> list[Op]:
        carries = [self.bits[self._start], *range(self.first, self.first + self.ancillas)]
        ops = []
        for place, (carry, into) in enumerate(pairwise(carries), self._start + 1):
            # Where the bound has a 1, this bit and the lower ones must both reach it. Where it has a 0, either will do.
            ops.append(rccx(self.bits[place], carry, into, AND if self.bound >> place & 1 else OR))
        return ops

    def counts(self) -> Counts:
        return RCCX * self.ancillas


@dataclass(frozen=True)
class ProductPhase:
    """exp(−i a · outer · inner) for polynomials on separate qubits, and the step's one parameter a.

    A clean `walker` goes back and forth through the inner parities, once for each outer one, in the outer's own order.
    """

    outer: Polynomial
    inner: Polynomial
    walker: int

    @cached_property
    def _plan(self) -> tuple[list[Op], list[Parity], list[Parity]]:
        """The CX that chain the inner qubits if that pays, the inner parities in order, and the XORs between them."""
        terms = [parity for parity in self.inner if parity]
        wires = sorted({q for parity in terms for q in parity})
        pairs = sum(len(parity) == 2 for parity in terms)
        if max(map(len, terms)) > 2 or 0 < 2 * pairs < math.comb(len(wires), 2):
            order = [(), *in_gray_order(terms)]
            return [], order, [difference(a, b) for a, b in pairwise([*order, ()])]

        # With each qubit XORed with the next, a parity of one or two of them is a run of neighbours.
        place, end = {q: i for i, q in enumerate(wires)}, len(wires)
        runs = {parity: (place[parity[0]], place[parity[1]] if parity[1:] else end) for parity in terms}
        order = [(), *sorted(terms, key=lambda p: (-runs[p][0], runs[p][1] * (1 if (end - runs[p][0]) % 2 else -1)))]
        runs[()] = (end, end)
        edges = (sorted(runs[a] + runs[b]) for a, b in pairwise([*order, ()]))
        steps = [(*wires[a:b], *wires[c:d]) for a, b, c, d in edges]
        return [cx(b, a) for a, b in pairwise(wires)], order, steps

    def ops(self) -> list[Op]:
        links, order, steps = self._plan
        ops, held, at = list(links), Parity(), 0
        for outer, scale in self.outer.items():
            ops += [cx(q, self.walker) for q in difference(held, outer)]
            held = outer
            for place in range(len(order))[:: -1 if at else 1]:
                if place != at:
                    ops += [cx(q, self.walker) for q in steps[min(at, place)]]
                at = place
                if outer or place:
                    ops.append(rotation("rz", self.walker, 2 * scale * self.inner.get(order[place], 0.0), 0))
        return ops + [cx(q, self.walker) for q in (*held, *(steps[-1] if at else ()))] + inverse(links)

    def counts(self) -> Counts:
        links, order, steps = self._plan
        passes = len(self.outer)
        inner = passes * sum(map(len, steps[:-1])) + passes % 2 * len(steps[-1])
        turns = passes * len(order) - (() in self.outer)
        return CX * (2 * len(links) + inner + walk_length([(), *self.outer, ()])) + ROTATION * turns
