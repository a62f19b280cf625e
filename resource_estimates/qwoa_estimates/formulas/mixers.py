"""One layer's walk over the whole space."""

from typing import Any

from sympy import Eq

from qwoa_compile.gates.elements.counts import CCX, CLIFFORD, CX, RCCX, ROTATION, ZZ, Counts
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.formulas.case import Case, Cost
from qwoa_estimates.formulas.preparations import MOVE, PAIRS
from qwoa_estimates.formulas.registers import GIVENS, XX, w_states, walk
from qwoa_estimates.formulas.symbols import b, n, o_n, q, r

_FREDKIN = CX * 2 + CCX
_SPLITTER = Counts(one_qubit=4, two_qubit=2, t_gates=2, depth=5, two_qubit_depth=2)


def hamming(case: Case, options: CircuitOptions) -> Cost:
    each, ancillas = walk(case, options.encoding == "one-hot", options.construction == "paper")
    if ancillas != 0 and options.optimize == "gates":
        return Cost(each * n, ancillas)
    return Cost(each.in_rounds(n), ancillas * n)


def trotter(case: Case, options: CircuitOptions) -> Cost:
    each, ancillas = _partial_swap(case, options.encoding == "one-hot", options.construction == "paper")
    if case.equals(n, 2):
        return Cost(each, ancillas)
    sweeps = options.trotter_order * (1 if case.equals(r, 1) else r)
    # In second order, a sweep starts with the swap that ended the last one, and the two merge.
    swaps = sweeps * PAIRS - (sweeps - 1 if options.trotter_order == 2 else 0)
    if ancillas and options.optimize == "gates":
        return Cost(each * swaps, 1)
    return Cost(each.in_rounds(swaps, sweeps * (2 * n - 3)), ancillas * (n - o_n) / 2)


def _partial_swap(case: Case, one_hot: bool, paper: bool) -> Cost:
    if paper:
        return Cost((CLIFFORD + _FREDKIN * (n if one_hot else b)) * 2 + ROTATION, 1)
    if one_hot:
        return Cost((_SPLITTER.in_rounds(n) + CX.in_rounds(n - 2, b - 1)) * 2 + ZZ)
    if case.equals(n, 2):
        return Cost(XX)
    turn = (CX + ROTATION) * 4
    if case.holds(Eq(2 * (n - 1), q), "n − 1 is a power of 2", "n − 1 is not a power of 2"):
        frame = (_SPLITTER + (CX + CLIFFORD) * (b - 1)).as_deep_as(_SPLITTER)
        return Cost((frame + RCCX * (b - 2)) * 2 + turn)
    return Cost(((CX + CLIFFORD).in_rounds(b) + RCCX * (b - 1)) * 2 + turn, 1)


def lcu(options: CircuitOptions, layers: Any, degree: Any) -> Cost:
    """That many `layers`, none of degree 0, whose degrees add up to `degree`. It needs n ≥ 3."""
    swap = MOVE * n if options.encoding == "one-hot" else _FREDKIN * b
    signal = ROTATION * 3
    indices = w_states(2, 2 * n - 1, paper=False).as_deep_as(w_states(1, n, paper=False))
    reflection = (GIVENS.in_rounds(2 * n - 3, b) + CLIFFORD * 3 + CCX) * 2
    swaps = swap * ((4 * n - 4) * degree + (4 * n - 6) * layers)
    return Cost(indices * (2 * layers) + signal * (2 * degree + layers) + reflection * degree + swaps, 2 * n)
