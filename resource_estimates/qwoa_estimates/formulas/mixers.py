"""One layer's walk over the whole space."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import sympy
from sympy import Eq

from qwoa_compile.gates.elements.counts import CCX, CLIFFORD, CX, RCCX, ROTATION, UNCOMPUTED_AND, ZZ, Counts
from qwoa_compile.gates.mixers.counted import batch_size
from qwoa_compile.gates.mixers.plan import conversion_gain
from qwoa_compile.options import FAULT_TOLERANT_ANCILLAS, STATE_VECTOR_QUBITS, CircuitOptions
from qwoa_estimates.formulas.case import Case, Cost
from qwoa_estimates.formulas.multisets import R, R_t, b_n, h_n, x
from qwoa_estimates.formulas.preparations import PAIRS
from qwoa_estimates.formulas.registers import GIVENS, MOVE, XX, conversion, is_less, w_states, walk_for
from qwoa_estimates.formulas.symbols import K_1, K, Values, b, k, n, o_n, p, p_w, q, r, w_n

_FREDKIN = CX * 2 + CCX
_SPLITTER = Counts(one_qubit=4, two_qubit=2, t_gates=2, depth=5, two_qubit_depth=2)
"""Marks the antisymmetric state of two qubits that are not both 1."""
_XX_AND_YY = Counts(one_qubit=6, two_qubit=2, rotations=2, depth=5, two_qubit_depth=2, rotation_depth=1)
_CONVERTING = ("the swaps are converted to binary", "the swaps stay one-hot")


class MixerCosts(NamedTuple):
    first_layer: Cost
    all_layers: Cost


def on_integers(case: Case, options: CircuitOptions) -> MixerCosts:
    return _in_every_layer(hamming(case, options))


def on_permutations(case: Case, options: CircuitOptions) -> MixerCosts:
    return _Swaps(case, options, values=n, index_rounds=b).costs()


def on_multisets(case: Case, options: CircuitOptions) -> MixerCosts:
    """One arrangement has no walk, and one bit unlike the rest has an exact one. Any other multiset is swapped."""
    if case.holds(Eq(R, n), "one value fills every variable"):
        return _in_every_layer(Cost(Counts()))
    if case.equals(k, 2) and case.holds(n > 2, "n > 2") and case.equals(x, 1):
        return _in_every_layer(Cost(_choice(case, options)))
    repeats = case.holds(R > 1, "", "no value repeats")
    return _Swaps(case, options, values=k, index_rounds=b_n, repeats=repeats).costs()


def _in_every_layer(layer: Cost) -> MixerCosts:
    return MixerCosts(layer, Cost(layer.counts * p, layer.ancillas))


def hamming(case: Case, options: CircuitOptions) -> Cost:
    """The Hamming graph is a product of n complete graphs. Their walks take turns only if they share ancillas."""
    if budget := _counting_budget(case, options):
        return _counted_bits(case, budget)
    each, needs = walk_for(case, options)
    lanes = _lanes(case, options, needs, n)
    rounds = 1 if lanes == n else n if lanes == 1 else -(-case.pin(n) // lanes)
    return Cost(each.in_rounds(n, rounds), needs * lanes)


def _counting_budget(case: Case, options: CircuitOptions) -> int:
    if (options.optimize, options.construction, options.encoding) != ("t", "best", "binary") or not case.equals(k, 2):
        return 0
    if options.ancillas is None:
        return FAULT_TOLERANT_ANCILLAS * case.holds(
            n > STATE_VECTOR_QUBITS, f"n > {STATE_VECTOR_QUBITS}", f"n ≤ {STATE_VECTOR_QUBITS}"
        )
    return options.ancillas and options.ancillas * case.holds(n > 2, "n > 2")


def _counted_bits(case: Case, budget: int) -> Cost:
    """Between Hadamard gates the bits are added up, in batches if need be, and each bit of a sum is turned."""

    def batch(bits: Any, places: Any, ones: Any) -> Counts:
        """A full adder removes a bit, which leaves one for each place. Each zero of their number takes a half adder."""
        gates = (CX * 10 + RCCX + UNCOMPUTED_AND) * (bits - places) + (CX * 2 + RCCX + UNCOMPUTED_AND) * (places - ones)
        return gates.as_deep_as((CX * 10 + RCCX * 2) * places**2) + ROTATION.in_rounds(places)

    frame = CLIFFORD.in_rounds(2 * n, 2)
    if case.holds(n - h_n <= budget, "all the bits are counted at once"):
        return Cost(frame + batch(n, w_n, h_n), n - h_n)
    size = batch_size(case.pin(n), budget)
    full, rest = divmod(case.at[n], size)
    last = batch(rest, rest.bit_length(), rest.bit_count()) if rest > 2 else ROTATION * rest
    return Cost(frame + batch(size, size.bit_length(), size.bit_count()) * full + last, size - size.bit_count())


def _lanes(case: Case, options: CircuitOptions, needs: Any, most: Any) -> Any:
    """How many blocks run at once, of `most` that could, if each `needs` ancillas of its own."""
    if needs == 0:
        return most
    if options.optimize != "depth":
        return 1
    if options.ancillas is None or case.holds(needs * most <= options.ancillas, "", "the ancillas limit the depth"):
        return most
    for symbol in sympy.sympify(needs).free_symbols:
        case.pin(symbol)
    return max(1, options.ancillas // case.at.whole(sympy.sympify(needs)))


def _choice(case: Case, options: CircuitOptions) -> Counts:
    """The bits are a one-hot register of n values, between X gates if the odd one is a 0."""
    inner = Case(Values({k: case.at[n]}))
    walk = walk_for(inner, replace(options, encoding="one-hot", construction="best")).counts
    if options.optimize == "t":  # Its formula is in the bits of n, so it is given for this n alone.
        case.pin(n)
        walk = Counts(*(inner.at.whole(sympy.sympify(part)) for part in vars(walk).values()))
    else:
        walk = Counts(*(sympy.sympify(part).subs({k: n, b: b_n}) for part in vars(walk).values()))
    if case.holds(R_t > 1, "all but one are chosen", "one is chosen"):
        walk += CLIFFORD.in_rounds(2 * n, 2)
    return walk + conversion(k).in_rounds(2 * n, 2) if options.encoding == "one-hot" else walk


@dataclass(frozen=True)
class _Swaps:
    """The mixers that swap registers of `values` values. `index_rounds` is ⌈log2 n⌉."""

    case: Case
    options: CircuitOptions
    values: sympy.Symbol
    index_rounds: sympy.Symbol
    repeats: bool = False

    @property
    def _paper(self) -> bool:
        return self.options.construction == "paper"

    @property
    def _conversions(self) -> Counts:
        return conversion(self.values).in_rounds(2 * n, 2)

    def costs(self) -> MixerCosts:
        """The lcu mixer's degree follows each layer's walk time, and a layer of degree 0 has no gates."""
        case = self.case
        if self.options.mixer != "lcu" or not case.holds(n > 2, "n > 2"):
            return _in_every_layer(self._trotter())
        layers = p if case.holds(Eq(p_w, p), "", "some layer has degree 0") else p_w
        moves = case.holds(K_1 > 0, "", "the first layer has degree 0")
        return MixerCosts(self._lcu(1, K_1) if moves else Cost(Counts()), self._lcu(layers, K))

    def _is_cheaper(self, converted: Counts, direct: Counts) -> bool:
        return is_less(self.case, 0, conversion_gain(direct, converted, self.options.optimize), *_CONVERTING)

    def _trotter(self) -> Cost:
        """One-hot registers go through binary if their values repeat, or if that is better for the goal."""
        if self.options.encoding == "binary":
            return self._sweeps(one_hot=False)
        on_bits = self.case.equals(self.values, 2)
        if self._paper and not (on_bits and self.repeats):
            return self._sweeps(one_hot=True)
        if self.options.optimize == "depth" and not (on_bits or self.repeats):
            return self._sweeps(one_hot=True)
        converted = Cost(self._sweeps(one_hot=False, hosted=True).counts + self._conversions)
        if on_bits or self.repeats:
            return converted
        direct = self._sweeps(one_hot=True)
        return converted if self._is_cheaper(converted.counts, direct.counts) else direct

    def _sweeps(self, one_hot: bool, hosted: bool = False) -> Cost:
        """A sweep is a partial swap of each of the n(n − 1)/2 pairs, and a step is one sweep, or in second order two.

        Swap (i, j) can run in round i + j, which makes 2n − 3 rounds of at most ⌊n/2⌋ swaps. Bits take n rounds.
        """
        case, options = self.case, self.options
        on_bits = self.repeats and case.equals(k, 2)
        each, needs = Cost(_XX_AND_YY) if on_bits else self._partial_swap(one_hot, hosted)
        if case.equals(n, 2):
            return Cost(each, needs)
        sweeps = options.trotter_order * (1 if case.equals(r, 1) else r)
        # In second order, a sweep starts with the swap that ended the last one, and the two merge.
        swaps = sweeps * PAIRS - (sweeps - 1 if options.trotter_order == 2 else 0)
        most = (n - o_n) / 2
        lanes = most if hosted else _lanes(case, options, needs, most)
        if lanes == 1:
            return Cost(each * swaps, needs)
        # Fewer lanes share the pairs evenly, but for the time to fill and drain them.
        rounds = n if on_bits else 2 * n - 3 if lanes == most else math.comb(case.pin(n), 2) // lanes + 2 * n
        return Cost(each.in_rounds(swaps, sweeps * rounds), needs * lanes)

    def _partial_swap(self, one_hot: bool, hosted: bool) -> Cost:
        """exp(−iθ·SWAP) on two registers: put the swap's eigenvalue on a qubit, turn that, and undo the first part."""
        case, values = self.case, self.values
        if self._paper:  # A swap test, with a Fredkin gate for each qubit of a register.
            return Cost((CLIFFORD + _FREDKIN * (values if one_hot else b)) * 2 + ROTATION, 1)
        # The eigenvalue is the parity of the antisymmetric pairs of qubits.
        if one_hot:  # Mark each pair, and fold the marks down to two by a tree of CX.
            return Cost((_SPLITTER.in_rounds(values) + CX.in_rounds(values - 2, b - 1)) * 2 + ZZ)
        if case.equals(values, 2):
            return Cost(XX)
        # In binary, CX and H take a pair's singlet to |11⟩, and a Toffoli gate adds that to the parity.
        basis, room = (CX + CLIFFORD).in_rounds(b), values - b if hosted else self.options.ancillas
        if self.options.optimize == "t" and room != 0:  # Pairs with an ancilla each are undone by measurement.
            own = b if room is None or case.holds(b <= room, "", "some pairs of bits share an ancilla") else room
            frame = basis + CX * (own - 1) + RCCX * (b - own)
            return Cost(frame * 2 + (RCCX + UNCOMPUTED_AND).in_rounds(own) + ROTATION, own)
        # The last pair is cheaper applied as four parities. A top bit that one entry alone sets holds the parity.
        turn = (CX + ROTATION) * 4
        lone_top = case.holds(Eq(2 * (values - 1), q), "k − 1 is a power of 2", "k − 1 is not a power of 2")
        if lone_top and not (self.repeats and case.holds(R_t > 1, "the top value repeats")):
            frame = (_SPLITTER + (CX + CLIFFORD) * (b - 1)).as_deep_as(_SPLITTER)
            return Cost((frame + RCCX * (b - 2)) * 2 + turn)
        return Cost((basis + RCCX * (b - 1)) * 2 + turn, 1)

    def _lcu(self, layers: Any, degree: Any) -> Cost:
        """One-hot registers that go through binary hold 2n ancillas, or n if they have under four values."""
        case, budget, values = self.case, self.options.ancillas, self.values
        in_binary, in_one_hot = _FREDKIN * b, MOVE * values
        if self.options.encoding == "binary":
            return Cost(self._signal_processing(in_binary, layers, degree), 2 * n)
        converts = self.repeats or (budget is not None and case.holds(2 * n > budget, "the ancillas are too few"))
        if not converts and not self._paper:
            shortest = self._signal_processing(in_binary, 1, 1) + self._conversions
            converts = self._is_cheaper(shortest, self._signal_processing(in_one_hot, 1, 1))
        if not converts:
            return Cost(self._signal_processing(in_one_hot, layers, degree), 2 * n)
        counts = self._signal_processing(in_binary, layers, degree) + self._conversions * layers
        return Cost(counts, 0 if case.holds(values > 3, "", f"{values} < 4") else n)

    def _signal_processing(self, swap: Counts, layers: Any, degree: Any) -> Counts:
        """That many `layers`, none of degree 0, whose degrees add up to `degree`. It needs n ≥ 3.

        A layer of degree d prepares and unprepares two W states, of n and n − 1 qubits. Between them are 2d + 1 signal
        gates, d pairs of reflections and d + 1 selections. A selection takes 2(2n − 3) controlled register swaps to
        route its pair there and back, and two to swap it, or one at either end: (4n − 4)d + 4n − 6 in all. A pair of
        reflections shares one change of basis, whose two trees have 2n − 3 Givens rotations.
        """
        signal, rounds = ROTATION * 3, self.index_rounds
        indices = w_states(2, 2 * n - 1, False, rounds).as_deep_as(w_states(1, n, False, rounds))
        reflection = (GIVENS.in_rounds(2 * n - 3, rounds) + CLIFFORD * 3 + CCX) * 2
        swaps = swap * ((4 * n - 4) * degree + (4 * n - 6) * layers)
        return indices * (2 * layers) + signal * (2 * degree + layers) + reflection * degree + swaps
