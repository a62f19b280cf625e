"""One layer's walk over the whole space."""

from typing import Any, NamedTuple

from sympy import Eq

from qwoa_compile.gates.elements.counts import CCX, CLIFFORD, CX, RCCX, ROTATION, ZZ, Counts
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.formulas.case import Case, Cost
from qwoa_estimates.formulas.preparations import MOVE, PAIRS
from qwoa_estimates.formulas.registers import GIVENS, XX, w_states, walk
from qwoa_estimates.formulas.symbols import K_1, K, b, n, o_n, p, p_w, q, r

_FREDKIN = CX * 2 + CCX
_SPLITTER = Counts(one_qubit=4, two_qubit=2, t_gates=2, depth=5, two_qubit_depth=2)
"""Marks the antisymmetric state of two qubits that are not both 1."""


class MixerCosts(NamedTuple):
    first_layer: Cost
    all_layers: Cost


def on_integers(case: Case, options: CircuitOptions) -> MixerCosts:
    return _in_every_layer(hamming(case, options))


def on_permutations(case: Case, options: CircuitOptions) -> MixerCosts:
    """The lcu mixer's degree follows each layer's walk time, and a layer of degree 0 has no gates."""
    if options.mixer == "lcu" and case.holds(n > 2, "n > 2"):
        layers = p if case.holds(Eq(p_w, p), "", "some layer has degree 0") else p_w
        moves = case.holds(K_1 > 0, "", "the first layer has degree 0")
        return MixerCosts(lcu(options, 1, K_1) if moves else Cost(Counts()), lcu(options, layers, K))
    return _in_every_layer(trotter(case, options))


def _in_every_layer(layer: Cost) -> MixerCosts:
    return MixerCosts(layer, Cost(layer.counts * p, layer.ancillas))


def hamming(case: Case, options: CircuitOptions) -> Cost:
    """The Hamming graph is a product of n complete graphs. Their walks take turns only if they share ancillas."""
    each, ancillas = walk(case, options.encoding == "one-hot", options.construction == "paper")
    if ancillas != 0 and options.optimize != "depth":
        return Cost(each * n, ancillas)
    return Cost(each.in_rounds(n), ancillas * n)


def trotter(case: Case, options: CircuitOptions) -> Cost:
    """A sweep is a partial swap of each of the n(n − 1)/2 pairs, and a step is one sweep, or in second order two.

    Swap (i, j) can run in round i + j, which makes 2n − 3 rounds of at most ⌊n/2⌋ swaps.
    """
    each, ancillas = _partial_swap(case, options.encoding == "one-hot", options.construction == "paper")
    if case.equals(n, 2):
        return Cost(each, ancillas)
    sweeps = options.trotter_order * (1 if case.equals(r, 1) else r)
    # In second order, a sweep starts with the swap that ended the last one, and the two merge.
    swaps = sweeps * PAIRS - (sweeps - 1 if options.trotter_order == 2 else 0)
    if ancillas and options.optimize != "depth":
        return Cost(each * swaps, 1)
    return Cost(each.in_rounds(swaps, sweeps * (2 * n - 3)), ancillas * (n - o_n) / 2)


def _partial_swap(case: Case, one_hot: bool, paper: bool) -> Cost:
    """exp(−iθ·SWAP) on two registers: put the swap's eigenvalue on a qubit, turn that, and undo the first part."""
    if paper:  # A swap test, with a Fredkin gate for each qubit of a register.
        return Cost((CLIFFORD + _FREDKIN * (n if one_hot else b)) * 2 + ROTATION, 1)
    # The eigenvalue is the parity of the antisymmetric pairs of qubits.
    if one_hot:  # Mark each of the n pairs, and fold the marks down to two by a tree of CX.
        return Cost((_SPLITTER.in_rounds(n) + CX.in_rounds(n - 2, b - 1)) * 2 + ZZ)
    if case.equals(n, 2):
        return Cost(XX)
    # In binary, CX and H take a pair's singlet to |11⟩, and a Toffoli gate adds that to the parity. The last pair is
    # cheaper applied as four parities. Where only one value sets the top bit, that pair holds the parity itself.
    turn = (CX + ROTATION) * 4
    if case.holds(Eq(2 * (n - 1), q), "n − 1 is a power of 2", "n − 1 is not a power of 2"):
        frame = (_SPLITTER + (CX + CLIFFORD) * (b - 1)).as_deep_as(_SPLITTER)
        return Cost((frame + RCCX * (b - 2)) * 2 + turn)
    return Cost(((CX + CLIFFORD).in_rounds(b) + RCCX * (b - 1)) * 2 + turn, 1)


def lcu(options: CircuitOptions, layers: Any, degree: Any) -> Cost:
    """That many `layers`, none of degree 0, whose degrees add up to `degree`. It needs n ≥ 3.

    A layer of degree d prepares and unprepares two W states, of n and n − 1 qubits. Between them are 2d + 1 signal
    gates, d pairs of reflections and d + 1 selections. A selection takes 2(2n − 3) controlled register swaps to route
    its pair there and back, and two to swap it, or one at either end: (4n − 4)d + 4n − 6 in all. A pair of reflections
    shares one change of basis, whose two trees have 2n − 3 Givens rotations.
    """
    swap = MOVE * n if options.encoding == "one-hot" else _FREDKIN * b
    signal = ROTATION * 3
    indices = w_states(2, 2 * n - 1, paper=False).as_deep_as(w_states(1, n, paper=False))
    reflection = (GIVENS.in_rounds(2 * n - 3, b) + CLIFFORD * 3 + CCX) * 2
    swaps = swap * ((4 * n - 4) * degree + (4 * n - 6) * layers)
    return Cost(indices * (2 * layers) + signal * (2 * degree + layers) + reflection * degree + swaps, 2 * n)
