"""Every construction that suits an objective's structure, counted so that a budget can choose among them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

from qwoa_compile.gates.arithmetic.adders import Adder, FourierAdder, RippleAdder, TreeAdder
from qwoa_compile.gates.arithmetic.equal_angles import EqualAngles, batchings, in_binary_digits, most_equal
from qwoa_compile.gates.arithmetic.piece import TemporaryAnds
from qwoa_compile.gates.arithmetic.products import ParallelProductPhase, ProductPhase
from qwoa_compile.gates.elements.block import Block
from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.ops import Op
from qwoa_compile.gates.elements.series import Series
from qwoa_compile.gates.phases.frontier import Frontier, PhaseCircuit, best_of, in_turn
from qwoa_compile.gates.phases.in_one_hot import InOneHot
from qwoa_compile.gates.phases.matrix_product import MatrixProductPhase, whole_matrices
from qwoa_compile.gates.phases.squares import Rewritten, Squares, as_squares
from qwoa_compile.gates.phases.table_phase import TablePhase
from qwoa_compile.gates.phases.table_series import register_starts, table_series
from qwoa_compile.gates.phases.tally_phase import Arithmetic, TallyPhase
from qwoa_compile.gates.phases.tally_terms import split_terms
from qwoa_compile.gates.phases.transposed import TransposedPhase
from qwoa_compile.ir.objective import Term
from qwoa_compile.ir.spaces import Multiset, Space
from qwoa_compile.ir.tables import Table
from qwoa_compile.options import Goal

_MAX_SERIES_TERMS = 2_000_000
"""Past this many, sorting a table's terms by angle would make counting slow."""
_MAX_LANES = 1024
_LONG_PRODUCT = 20_000
"""Past this many terms, only every other number of lanes is tried."""
_OUTCLASSED = 20
"""Squares with this many times fewer CX leave the term-by-term arithmetic untried."""
_LEAST_GAIN = 0.01
"""More ancillas are not spent on a smaller share of the cost."""
_GATES_FOR_DEPTH = 2
"""A shallower circuit may take this many times the gates of the narrowest."""


@dataclass(frozen=True)
class EqualAnglePhase(Block):
    """A sum of tables by Hamming-weight phasing."""

    piece: EqualAngles

    @property
    def width(self) -> int:
        return self.piece.first + self.piece.ancillas

    def ops(self) -> list[Op]:
        return self.piece.ops()

    def counts(self) -> Counts:
        return self.piece.counts()


@dataclass(frozen=True, eq=False)
class Choices:
    """The circuits for Σ `terms`, whose function may be up to `tolerance` from that sum."""

    space: Space
    encoding: Encoding
    terms: tuple[Term, ...]
    goal: Goal
    tolerance: float
    _expanded: dict[Any, Series] = field(default_factory=dict, repr=False)
    _factorised: dict[Table, Any] = field(default_factory=dict, repr=False)

    @cached_property
    def narrowest(self) -> PhaseCircuit:
        """One block for the plain tables, and one for each group of terms that share tallies."""
        plain, groups = self._split
        return PhaseCircuit.joined(
            [self._narrow_tables(plain), *(self._tally_circuit(group, (), Arithmetic()) for group in groups)]
        )

    @cached_property
    def frontier(self) -> Frontier:
        plain, groups = self._split
        share = self.tolerance / max(1, bool(plain) + len(groups))
        found = self._in_turn([self._tables(plain, share), self._groups(groups, share)])
        first, *wider = self._best([self.narrowest, *found, *self._in_one_hot()], self.narrowest)
        worthwhile = [first]
        for circuit in wider:
            if circuit.cost(self.goal).figure <= (1 - _LEAST_GAIN) * worthwhile[-1].cost(self.goal).figure:
                worthwhile.append(circuit)
        return worthwhile

    @cached_property
    def _narrow(self) -> dict[tuple[Table, ...], PhaseCircuit]:
        return {}

    @cached_property
    def _split(self) -> tuple[tuple[Table, ...], list[tuple[Term, ...]]]:
        return split_terms(self.terms)

    @property
    def _first_ancilla(self) -> int:
        return self.encoding.qubits(self.space.n)

    def _circuit(self, block: Block, *constructions: str, rounding: float = 0.0) -> PhaseCircuit:
        circuit = PhaseCircuit.of(block, *constructions, rounding=rounding)
        if self.goal == "t" and circuit.counts.toffoli:
            return replace(circuit, blocks=(TemporaryAnds(block),), counts=TemporaryAnds.marked(circuit.counts))
        return circuit

    def _best(self, circuits: Iterable[PhaseCircuit], narrowest: PhaseCircuit) -> Frontier:
        if self.goal == "depth":
            most = narrowest.counts * _GATES_FOR_DEPTH
            circuits = [c for c in circuits if c.counts.two_qubit <= most.two_qubit and c.counts.gates <= most.gates]
        return best_of(circuits, self.goal)

    def _in_turn(self, parts: Sequence[Frontier]) -> Frontier:
        return in_turn(parts, self.goal)

    def _in_one_hot(self) -> Iterator[PhaseCircuit]:
        if self.encoding.one_hot or self.encoding.k <= 2:
            return
        one_hot = replace(self, encoding=replace(self.encoding, name="one-hot"))
        for inner in one_hot.frontier:
            if inner.blocks:
                block = InOneHot(self.space.n, one_hot.encoding, inner.blocks)
                names = ("one-hot registers", *inner.constructions)
                yield PhaseCircuit((block,), block.width, inner.counts + block.conversions(), names, inner.rounding)

    # Plain tables.

    def _narrow_tables(self, tables: tuple[Table, ...]) -> PhaseCircuit:
        if tables not in self._narrow:
            self._narrow[tables] = self._direct_or_transposed(tables) if tables else PhaseCircuit()
        return self._narrow[tables]

    def _direct_or_transposed(self, tables: tuple[Table, ...]) -> PhaseCircuit:
        circuits = [PhaseCircuit.of(TablePhase(self.space, self.encoding, tables, shallow=self.goal == "depth"))]
        if self._permutations == [range(self.space.n)]:
            transposed = TransposedPhase(self.space, self.encoding, tables)
            if transposed.has_fewer_pairs:
                circuit = PhaseCircuit.of(transposed, "inverse permutation")
                # This one is taken with no budget, so it must not raise either count.
                ours, theirs = circuit.counts, circuits[0].counts
                circuits += [circuit] * (ours.two_qubit <= theirs.two_qubit and ours.rotations <= theirs.rotations)
        return min(circuits, key=lambda circuit: circuit.cost(self.goal))

    def _term_by_term(self, tables: tuple[Table, ...], rivals: Sequence[PhaseCircuit] = ()) -> Frontier:
        """The narrowest circuit first. Those that one of `rivals` is sure to beat are not counted."""
        circuits = [self._narrow_tables(tables)]
        size = sum(len(table.weights) * table.values.size for table in tables)
        if self.goal == "t" and 0 < size <= _MAX_SERIES_TERMS:
            series = table_series(tables, self.encoding, register_starts(self.encoding, self.space.n))
            for form in filter(None, (series, in_binary_digits(series))):
                # However it is batched, a term takes at least the 4 T gates of an AND.
                better = [rival.width for rival in rivals if rival.counts.t_cost() < 4 * len(form)]
                for batching in batchings(most_equal(form)):
                    block = EqualAnglePhase(EqualAngles(form, batching, self._first_ancilla))
                    if not better or block.width < min(better):
                        circuits.append(self._circuit(block, *_phasing(block.piece)))
        return best_of(circuits, self.goal)

    def _tables(self, tables: tuple[Table, ...], tolerance: float) -> Frontier:
        products = self._matrix_products(tables, tolerance)
        direct = self._term_by_term(tables, products)
        squares = [
            c
            for rewriting in as_squares([Term(tables)], tolerance, self._factorised)
            for c in self._rewritten(rewriting)
        ]
        if self.goal == "gates" and self.encoding.k <= 2:
            # The optimiser halves the CX of dense terms on bits, and would do little for the adders.
            squares = [c for c in squares if 2 * c.counts.two_qubit < direct[0].counts.two_qubit]
        return self._best([*direct, *squares, *products], direct[0])

    @cached_property
    def _permutations(self) -> list[range]:
        """The variables of each factor of the space whose registers form a permutation matrix."""
        factors = self.space.factors if self.encoding.one_hot else ()
        return [f.variables for f in factors if isinstance(f, Multiset) and set(f.counts) == {1} and f.k > 2]

    def _matrix_products(self, tables: tuple[Table, ...], tolerance: float) -> Frontier:
        suited = [
            (table, variables)
            for table, variables in product(tables, self._permutations)
            if table.arity == 2
            and len(table.weights) >= len(variables) - 1
            and variables.start <= table.variables.min() <= table.variables.max() < variables.stop
        ]
        parts, rest = [], list(tables)
        for table, variables in suited:
            if found := self._matrix_product(table, variables, tolerance / len(suited)):
                parts.append(found)
                rest.remove(table)
        return self._in_turn([*parts, self._term_by_term(tuple(rest))]) if parts else []

    def _matrix_product(self, table: Table, variables: range, tolerance: float) -> Frontier:
        start, n = self.encoding.qubits(variables.start), len(variables)
        forms = [
            MatrixProductPhase(m, start, self._first_ancilla, 1) for m in whole_matrices(table, variables, tolerance)
        ]

        def circuit(block: MatrixProductPhase) -> PhaseCircuit:
            names = _phasing(block.counted(block.lanes))
            return self._circuit(block, "matrix product", *names, rounding=block.matrices.error)

        # The forms differ in their bits and in which matrix is read by rows. Only the best at either end goes on.
        ends = [[circuit(replace(form, lanes=lanes)) for form in forms] for lanes in (1, n) if forms]
        best = {min(range(len(forms)), key=lambda place: end[place].cost(self.goal)) for end in ends}
        circuits = [each for end in ends for each in end]
        for place, lanes in product(sorted(best), {-(-n // chunks) for chunks in (3, *_doubling(n))}):
            block = replace(forms[place], lanes=lanes)
            options = batchings(lanes * min(block.bits)) if self.goal == "t" else []
            circuits += [circuit(replace(block, batching=batching)) for batching in (None, *options)]
        return best_of(circuits, self.goal)

    # Terms on tallies.

    def _tally_circuit(self, terms: tuple[Term, ...], squares: tuple[Squares, ...], style: Arithmetic) -> PhaseCircuit:
        block = TallyPhase(self.space.n, self.encoding, terms, squares, style, self._expanded)
        kinds = {type(piece) for piece in block.pieces}
        used = {
            "squares of tallies": bool(squares),
            "Toffoli adders": bool(kinds & {RippleAdder, TreeAdder}),
            "side by side": style.spread or ParallelProductPhase in kinds,
        }
        return self._circuit(block, *(name for name in used if used[name]))

    def _styled(self, terms: tuple[Term, ...], squares: tuple[Squares, ...] = ()) -> list[PhaseCircuit]:
        """The terms in every style that might serve the goal, the narrowest first."""
        pieces = TallyPhase(self.space.n, self.encoding, terms, squares, Arithmetic(), self._expanded).pieces
        longest = max((len(piece.inner) for piece in pieces if isinstance(piece, ProductPhase)), default=0)
        toffoli: list[type[Adder]] = [RippleAdder, TreeAdder] if self.goal == "t" else [TreeAdder]
        adders: list[type[Adder]] = [FourierAdder, *toffoli]
        styles = [
            Arithmetic(adder, sum_adder) for adder in adders for sum_adder in (None, *(toffoli if longest else ()))
        ]
        if any(len(each.groups()) > 1 for each in squares):
            styles += [replace(style, at_once=True) for style in styles if style.sum_adder]
        circuits = [self._tally_circuit(terms, squares, style) for style in styles]
        if self.goal != "depth":
            return circuits
        shares = _doubling(min(longest + 1, _MAX_LANES))[:: 2 if longest > _LONG_PRODUCT else 1]
        wide = {replace(style, spread=True, lanes=lanes): None for style in styles for lanes in (1, shares[-1])}
        ends = {style: self._tally_circuit(terms, squares, style) for style in wide}
        # Lanes in between are tried on the default arithmetic, and on what is shallowest with the fewest or most.
        shallowest = (
            min((s for s in ends if s.lanes == n), key=lambda s: ends[s].cost("depth")) for n in (1, shares[-1])
        )
        bases = dict.fromkeys(replace(style, lanes=1) for style in (Arithmetic(), Arithmetic(spread=True), *shallowest))
        between = (replace(style, lanes=lanes) for style, lanes in product(bases, shares[1:]))
        return [*circuits, *ends.values(), *(self._tally_circuit(terms, squares, s) for s in between if s not in ends)]

    def _rewritten(self, rewriting: Rewritten) -> Frontier:
        on_tallies = tuple(term for term in rewriting.terms if term.factors)
        plain = tuple(table for term in rewriting.terms if not term.factors for table in term.tables)
        parts = [self._term_by_term(plain)]
        if on_tallies or rewriting.squares:
            parts.append(best_of(self._styled(on_tallies, rewriting.squares), self.goal))
        return [replace(circuit, rounding=rewriting.error) for circuit in self._in_turn(parts)]

    def _group(self, terms: tuple[Term, ...], tolerance: float) -> Frontier:
        rewritings = as_squares(terms, tolerance, self._factorised)
        squares = [circuit for rewriting in rewritings for circuit in self._rewritten(rewriting)]
        plain = self._tally_circuit(terms, (), Arithmetic())
        # Long sums of pairs are slow to count in every style, and no style makes up that much.
        outclassed = any(_OUTCLASSED * circuit.counts.two_qubit < plain.counts.two_qubit for circuit in squares)
        return self._best([plain, *([] if outclassed else self._styled(terms)), *squares], plain)

    def _groups(self, groups: Sequence[tuple[Term, ...]], tolerance: float) -> Frontier:
        """Groups take turns with their ancillas. For depth, several at a time make one block, side by side."""
        circuits = []
        for size in _doubling(len(groups)) if self.goal == "depth" else [1]:
            waves = [groups[at : at + size] for at in range(0, len(groups), size)]
            circuits += self._in_turn([self._group(sum(wave, ()), tolerance * len(wave)) for wave in waves])
        return best_of(circuits, self.goal)


def _doubling(last: int) -> list[int]:
    """1, 2, 4 and so on, ending with `last`."""
    return [2**power for power in range(max(0, last - 1).bit_length())] + [max(1, last)]


def _phasing(piece: EqualAngles | None) -> list[str]:
    return [] if piece is None else ["Hamming-weight phasing", *["phase gradient"] * piece.uses_gradient]
