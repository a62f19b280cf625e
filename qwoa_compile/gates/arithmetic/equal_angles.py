"""Hamming-weight phasing: m rotations by one angle, for about m ANDs and log₂ m rotations.

The parities to turn are counted by full adders, and bit j of the count is turned by 2^j times the angle (Gidney, arXiv
1709.06648). Every piece here is exp(−i a · series), for the step's one parameter a, with ancillas from `first` up.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from qwoa_compile.gates.arithmetic import adders
from qwoa_compile.gates.arithmetic.whole_numbers import PRECISION, whole_multiples
from qwoa_compile.gates.elements.counts import CLIFFORD, CX, ROTATION, Counts
from qwoa_compile.gates.elements.ops import Op, gate, inverse, rotation
from qwoa_compile.gates.elements.series import NO_QUBIT, Series, fan_out_depth

MAX_GRADIENT_BITS = 6
"""A wider gradient saves under a tenth, and each bit doubles the states that `verify` must follow."""


class Batching(NamedTuple):
    """Up to 2^bits − 1 parities are counted at a time, and the count is turned directly or added into a gradient."""

    bits: int
    gradient: bool = False

    @property
    def size(self) -> int:
        return int(2**self.bits - 1)

    @property
    def ancillas(self) -> int:
        """A copy of each parity and a carry for all but `bits` of them. The gradient has carries of its own."""
        return 2 * self.size - self.bits + 2 * self.bits * self.gradient


def batchings(terms: int) -> list[Batching]:
    """Every batching worth trying on that many equal angles, the narrowest first."""
    plain = [Batching(bits) for bits in range(2, terms.bit_length() + 1)]
    gradients = [Batching(b.bits, True) for b in plain if b.bits <= MAX_GRADIENT_BITS and 4 * b.size <= terms]
    return sorted(plain + gradients, key=lambda batching: batching.ancillas)


@cache
def _counting(parities: int) -> Counts:
    """Counting that many qubits, one way."""
    return adders.column_counts(parities) + _counting(parities // 2) if parities > 1 else Counts()


@cache
def _batch(parities: int, gradient: bool) -> Counts:
    """All of a batch but the copying of its parities."""
    bits = parities.bit_length()
    return _counting(parities) * 2 + (adders.ripple_counts(bits) + ROTATION if gradient else ROTATION.in_rounds(bits))


def _gradient(bits: int) -> Counts:
    """Preparing a gradient, and clearing it."""
    return (CLIFFORD + ROTATION).in_rounds(bits) * 2


def _t_cost(counts: Counts) -> int:
    """Half of the ANDs are undone by measurement."""
    return int(counts.t_cost() - 2 * counts.toffoli)


class _Share(NamedTuple):
    """How the terms with one angle are dealt with."""

    full: int
    """Batches of the largest size."""
    gradient: bool
    rest: int
    """The size of one more batch, which is 0 if the other terms are better turned one by one."""
    counts: Counts


@cache
def _share(terms: int, batching: Batching) -> _Share:
    full, rest = divmod(terms, batching.size)
    options = {False: _batch(batching.size, False) * full}
    if batching.gradient:
        options[True] = _batch(batching.size, True) * full + _gradient(batching.bits)
    gradient = min(options, key=lambda used: _t_cost(options[used]))
    if _t_cost(_batch(rest, False)) >= _t_cost(ROTATION * rest):
        return _Share(full, gradient, 0, options[gradient])
    return _Share(full, gradient, rest, options[gradient] + _batch(rest, False))


@dataclass(frozen=True, eq=False)
class EqualAngles:
    """Terms whose coefficients are equal but for sign are counted in batches. The rest take a rotation each.

    With a gradient Σ_k e^{iθk}|k⟩, adding a count W into it gives the phase e^{−iθW} and leaves it as it was, once the
    carry out of its top bit is turned back. So a batch takes one rotation, and an AND for each bit of its count.
    """

    series: Series
    batching: Batching
    first: int

    @cached_property
    def _sorted(self) -> tuple[Series, np.ndarray]:
        """The terms by the size of their coefficients, and where each run of equal sizes starts and the last ends."""
        series = self.series.take(np.argsort(np.abs(self.series.coefficients), kind="stable"))
        sizes = np.abs(series.coefficients)
        return series, np.flatnonzero(np.diff(sizes, prepend=-np.inf, append=np.inf) > PRECISION * np.append(sizes, 0))

    @cached_property
    def _runs(self) -> list[tuple[int, _Share]]:
        """The start of each run that has batches."""
        edges = self._sorted[1]
        starts, lengths = edges[:-1], np.diff(edges)
        long = zip(starts[lengths > 2].tolist(), lengths[lengths > 2].tolist(), strict=True)
        shares = ((start, _share(length, self.batching)) for start, length in long)
        return [(start, share) for start, share in shares if share.full or share.rest]

    def _batches(self, start: int, share: _Share) -> Iterator[slice]:
        size = self.batching.size
        end = start + share.full * size + share.rest
        return (slice(at, min(at + size, end)) for at in range(start, end, size))

    @cached_property
    def _left(self) -> Series:
        """The terms in no batch."""
        left = np.ones(len(self.series), dtype=bool)
        for start, share in self._runs:
            left[start : start + share.full * self.batching.size + share.rest] = False
        return self._sorted[0].take(left)

    @cached_property
    def ancillas(self) -> int:
        """Terms in no batch are copied and turned side by side, on whatever ancillas the batches need."""
        sizes = [self.batching.size if share.full else share.rest for _, share in self._runs]
        widest = max((2 * size - size.bit_count() for size in sizes), default=1)
        return self.batching.ancillas if self.uses_gradient else widest

    @property
    def uses_gradient(self) -> bool:
        return any(share.gradient for _, share in self._runs)

    @property
    def qubits(self) -> Sequence[int]:
        return [*self.series.qubits, *range(self.first, self.first + self.ancillas)]

    def ops(self) -> list[Op]:
        series, bits, ops = self._sorted[0], self.batching.bits, []
        spare = range(self.first, self.first + self.batching.ancillas)
        for start, share in self._runs:
            # exp(−i a c Z) is rz(2ac) on the parity.
            angle, gradient = 2 * abs(float(series.coefficients[start])), spare[-bits:] if share.gradient else range(0)
            prepare = [op for j, q in enumerate(gradient) for op in (gate("h", q), rotation("rz", q, -angle * 2**j, 0))]
            ops += prepare
            for number, batch in enumerate(self._batches(start, share)):
                counting, weight = self._count(series.take(batch))
                if share.gradient and number < share.full:
                    carries = spare[-2 * bits : -bits]
                    up, down = adders.ripple_carries(weight, gradient, carries)
                    turns = [*up, rotation("rz", carries[-1], angle * 2**bits, 0), *down]
                else:
                    turns = [rotation("rz", q, angle * 2**j, 0) for j, q in enumerate(weight)]
                ops += counting + turns + inverse(counting)
            ops += inverse(prepare)
        for at in range(0, len(self._left), self.ancillas):
            part = self._left.take(slice(at, at + self.ancillas))
            copying = adders.copy_parities(part.supports, np.zeros(0), spare)
            turns = [rotation("rz", q, 2 * c, 0) for q, c in zip(spare, part.coefficients.tolist(), strict=False)]
            ops += copying + turns + inverse(copying)
        return ops

    def _count(self, batch: Series) -> tuple[list[Op], list[int]]:
        """The gates that count a batch's odd parities, and the qubits of the count. A minus sign negates a parity."""
        column: Sequence[int] = range(self.first, self.first + len(batch))
        ops, clean = adders.copy_parities(batch.supports, batch.coefficients < 0, column), count(column[-1] + 1)
        weight = []
        while column:
            gates, low, column = adders.add_column(column, clean)
            ops += gates
            weight.append(low)
        return ops, weight

    def counts(self) -> Counts:
        series, left, size = self._sorted[0], self._left, self.batching.size
        negated = np.count_nonzero(series.coefficients < 0) - np.count_nonzero(left.coefficients < 0)
        counts, batches, copy_depth = Counts(), 0, _copy_depth(left.supports, self.ancillas)
        for start, share in self._runs:
            counts += share.counts
            batches += share.full + bool(share.rest)
            copy_depth += _copy_depth(series.supports[start : start + share.full * size + share.rest], size)
        copying = CLIFFORD.in_rounds(int(negated), batches) + CX.in_rounds(int(series.lengths.sum()), copy_depth)
        return counts + copying * 2 + ROTATION.in_rounds(len(left), -(-len(left) // self.ancillas))


def _copy_depth(supports: np.ndarray, size: int) -> int:
    """Of copying parities, `size` at a time."""
    size = max(1, min(size, len(supports)))
    padded = np.pad(supports, ((0, -len(supports) % size), (0, 0)), constant_values=NO_QUBIT)
    return fan_out_depth(padded.reshape(-1, size, supports.shape[1]).transpose(0, 2, 1).reshape(-1, size))


def in_binary_digits(series: Series) -> Series | None:
    """The same sum with a term for each signed binary digit of each coefficient, if they are whole in some unit.

    Unequal coefficients then share a few angles. Digits of ±1 that are never adjacent fill a third of the places.
    """
    if (whole := whole_multiples(series.coefficients)) is None or not len(series):
        return None
    unit, left = whole
    supports, coefficients = [], []
    while left.any():
        digits = np.where(left % 2, 2 - left % 4, 0)
        supports.append(series.supports[digits != 0])
        coefficients.append(unit * digits[digits != 0])
        unit, left = 2 * unit, (left - digits) // 2
    return Series(np.concatenate(supports), np.concatenate(coefficients))


def equal_angles(series: Series, first: int, budget: int) -> EqualAngles | None:
    """The batching with the fewest T gates within `budget` ancillas, or None if none beats a rotation a term."""
    pieces = (EqualAngles(series, batching, first) for batching in batchings(len(series)))
    costs = {piece: _t_cost(piece.counts()) for piece in pieces if piece.ancillas <= budget}
    best = min(costs, key=costs.__getitem__, default=None)
    return best if best is not None and costs[best] < _t_cost(ROTATION * len(series)) else None
