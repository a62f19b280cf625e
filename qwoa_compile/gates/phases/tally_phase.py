"""The phase of terms that depend on tallies: compute them, apply it, and uncompute them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Protocol

import numpy as np

from qwoa_compile.gates.arithmetic.pieces import Adder, Comparator, ProductPhase, Selectors, TernaryZeros
from qwoa_compile.gates.elements.block import Block
from qwoa_compile.gates.elements.counts import Counts, total
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.ops import Op, inverse
from qwoa_compile.gates.elements.parities import Parities, Polynomial, add_to, bit_value, gray, multiply, set_bits
from qwoa_compile.gates.phases.expansion import expand_tables, walsh_basis
from qwoa_compile.gates.phases.tally_terms import constant_value
from qwoa_compile.ir.objective import Term
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Exceeds, Excess, Factor, Lookup, Tally, in_dependency_order


class Piece(Protocol):
    def ops(self) -> list[Op]: ...

    def counts(self) -> Counts: ...


@dataclass(frozen=True)
class Undo:
    piece: Piece

    def ops(self) -> list[Op]:
        return inverse(self.piece.ops())

    def counts(self) -> Counts:
        return self.piece.counts()


@dataclass(frozen=True)
class TallyPhase(Block):
    """exp(−i a Σ terms) on `n` registers and the ancillas after them, for the step's one parameter a."""

    n: int
    encoding: Encoding
    terms: tuple[Term, ...]

    @cached_property
    def _planner(self) -> "_Planner":
        return _Planner(self.n, self.encoding, self.terms)

    @property
    def pieces(self) -> Sequence[Piece]:
        return self._planner.pieces

    @property
    def width(self) -> int:
        return self._planner.width

    def ops(self) -> list[Op]:
        return [op for piece in self.pieces for op in piece.ops()]

    def counts(self) -> Counts:
        return total(piece.counts() for piece in self.pieces)


class _Planner:
    """Lists the pieces. Ancillas are a stack, so whatever is uncomputed frees its qubits for the next piece."""

    def __init__(self, n: int, encoding: Encoding, terms: Sequence[Term]) -> None:
        self.encoding = encoding
        self.pieces: list[Piece] = []
        self.top = self.width = encoding.qubits(n)
        self.registers: dict[Tally, tuple[range, int]] = {}
        """Each tally's qubits, and the offset added to it."""
        self.flags: dict[Exceeds, int] = {}

        factors = [factor for term in terms for factor in term.factors]
        tallies = in_dependency_order(factor.tally for factor in factors)
        nested = [flag for tally in tallies for _, flag in tally.indicators if constant_value(flag) is None]
        with self._computing() as computed:
            for tally in tallies:
                if uses := [use for use in (*nested, *factors) if use.tally == tally]:
                    self._add_up(tally, uses)
                for flag in nested:
                    if flag.tally == tally:
                        self._compare(flag)
            computed()
            for flags, group in self._by_missing_flags(terms).items():
                with self._computing() as compared:
                    for flag in flags:
                        self._compare(flag)
                    compared()
                    self._apply(group)

    @contextmanager
    def _computing(self) -> Iterator["_Mark"]:
        """On leaving, undoes the pieces listed before the mark was called, and frees their qubits."""
        start, top, flags, mark = len(self.pieces), self.top, dict(self.flags), _Mark(self.pieces)
        yield mark
        self.pieces += [Undo(piece) for piece in reversed(self.pieces[start : mark.end])]
        self.top, self.flags = top, flags

    def _take(self, count: int) -> range:
        self.top += count
        self.width = max(self.width, self.top)
        return range(self.top - count, self.top)

    def _add_up(self, tally: Tally, uses: Sequence[Factor]) -> None:
        low, high = tally.bounds
        thresholds = [u.threshold for u in uses if not isinstance(u, Lookup) and low <= u.threshold < high]
        if thresholds and not any(isinstance(use, Lookup) for use in uses):
            # An offset makes the top bit answer one comparison. An excess gains most, as it is then the lower bits.
            excesses = [u.threshold for u in uses if isinstance(u, Excess) and u.threshold in thresholds]
            threshold = (excesses or thresholds)[0]
            lower_bits = (max(threshold + 1 - low, high - threshold) - 1).bit_length()
            offset = 2**lower_bits - threshold - 1
        else:
            offset = -low
        bits = self._take((high + offset).bit_length())
        self.registers[tally] = bits, offset
        with self._computing() as selected:
            value = self._read(tally.tables)
            selected()
            add_to(value, {(): offset})
            for weight, flag in tally.indicators:
                add_to(value, self._indicator(flag), weight)
            self.pieces.append(Adder(value, bits))

    def _compare(self, flag: Exceeds) -> None:
        if flag not in self.flags:
            comparator = self._comparator(flag)
            self._take(comparator.ancillas)
            self.pieces.append(comparator)
            self.flags[flag] = comparator.flag

    def _comparator(self, flag: Exceeds) -> Comparator:
        bits, offset = self.registers[flag.tally]
        return Comparator(bits, flag.threshold + 1 + offset, self.top)

    def _by_missing_flags(self, terms: Sequence[Term]) -> dict[tuple[Exceeds, ...], list[Term]]:
        groups: dict[tuple[Exceeds, ...], list[Term]] = defaultdict(list)
        for term in terms:
            flags = [Exceeds(f.tally, f.threshold) for f in term.factors if not isinstance(f, Lookup)]
            flags = [flag for flag in flags if constant_value(flag) is None]
            for flag in flags:
                if not self._comparator(flag).ancillas:
                    self._compare(flag)
            groups[tuple(flag for flag in flags if flag not in self.flags)].append(term)
        return groups

    def _apply(self, terms: Sequence[Term]) -> None:
        on_tallies: Polynomial = {}
        for term in terms:
            outer = reduce(multiply, map(self._factor, term.factors))
            with self._computing() as selected:
                inner = self._read(term.tables)
                selected()
                if any(inner):
                    self.pieces.append(ProductPhase(outer, inner, self._take(1)[0]))
                else:
                    add_to(on_tallies, outer, inner.get((), 0.0))
        self.pieces.append(Parities.of(on_tallies))

    def _indicator(self, flag: Exceeds) -> Polynomial:
        value = constant_value(flag)
        return bit_value(self.flags[flag]) if value is None else {(): value}

    def _factor(self, factor: Factor) -> Polynomial:
        if isinstance(factor, Exceeds):
            return self._indicator(factor)
        bits, offset = self.registers[factor.tally]
        if isinstance(factor, Lookup):
            codes = tuple(range(len(factor.values)))
            found = walsh_basis(tuple(map(gray, codes)), codes)[1] @ factor.values
            return {tuple(bits[bit] for bit in set_bits(gray(code))): float(found[code]) for code in codes}
        amount: Polynomial = {(): -offset - factor.threshold}
        for place, bit in enumerate(bits):
            add_to(amount, bit_value(bit, 2**place))
        return multiply(amount, self._indicator(Exceeds(factor.tally, factor.threshold)))

    def _read(self, tables: Sequence[Table]) -> Polynomial:
        """The sum of `tables`. Binary registers that are only asked about one value first put the answer on a qubit."""
        encoding, sizes = self.encoding, {size for table in tables for size in table.values.shape}
        k = max(sizes, default=1)
        value = None if encoding.one_hot or k <= 2 or len(sizes) > 1 else _only_value_asked(tables, k)
        if value is None or (k == 3 and value):
            return expand_tables(tables, encoding, encoding.register)
        variables = sorted({variable for table in tables for variable in table.variables.ravel().tolist()})
        registers = [encoding.register(variable) for variable in variables]
        if k == 3:
            flags: Sequence[int] = [high for _, high in registers]
            self.pieces.append(TernaryZeros(registers))
        else:
            flags = self._take(len(variables))
            self.pieces.append(Selectors(registers, value, flags, self._take(len(registers[0]) - 2)))
        answers = [(value + 1) % k, value]
        on_flags = (Table(t.variables, t.weights, t.values[np.ix_(*[answers] * t.arity)]) for t in tables)
        qubits = {variable: (flag,) for variable, flag in zip(variables, flags, strict=True)}
        return expand_tables(on_flags, Encoding("binary", 2), qubits.__getitem__)


class _Mark:
    """Called to mark the end of the pieces that are to be undone."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces, self.end = pieces, 0

    def __call__(self) -> None:
        self.end = len(self.pieces)


def _only_value_asked(tables: Sequence[Table], k: int) -> int | None:
    """The value v, if the tables depend on their variables only through whether each is v."""
    asked = set()
    for table in tables:
        for axis in range(table.arity):
            slices = np.moveaxis(table.values, axis, 0).reshape(k, -1)
            _, first, times = np.unique(slices, axis=0, return_index=True, return_counts=True)
            if len(times) > 2 or (len(times) == 2 and times.min() > 1):
                return None
            if len(times) == 2:
                asked.add(int(first[times.argmin()]))
    return asked.pop() if len(asked) == 1 else None
