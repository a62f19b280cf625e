"""The superposition and the complete-graph walk on one register of k ≥ 2 values."""

from typing import Any

import sympy
from sympy import Eq

from qwoa_compile.gates.elements.counts import CLIFFORD, CX, RCCX, ROTATION, T_GATE, UNCOMPUTED_AND, ZZ, Counts
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.formulas.case import Case, Cost
from qwoa_estimates.formulas.symbols import b, f, h, k, n, q, z

GIVENS = Counts(one_qubit=4, two_qubit=2, rotations=2, depth=5, two_qubit_depth=2)
_MATCHGATE = Counts(one_qubit=10, two_qubit=2, rotations=6, depth=7, two_qubit_depth=2)
XX = CLIFFORD.in_rounds(4, 2) + ZZ
HALVING = T_GATE * 2 + CX + CLIFFORD
"""An H on one qubit where another is 0."""
MOVE = Counts(one_qubit=6, two_qubit=4, t_gates=4, depth=8, two_qubit_depth=4)
"""A controlled swap of two qubits that are not both 1."""


def conversion(values: Any, bits: Any = b) -> Counts:
    """Between binary and one-hot: a CX for each value but 0, and a move for each that is no power of 2 either."""
    return CLIFFORD + MOVE * (values - 1 - bits) + CX * (values - 1)


def is_less(case: Case, first: Any, second: Any, wording: str, otherwise: str) -> bool:
    """Compares two costs, which pinned symbols may have left as plain numbers."""
    relation = sympy.sympify(first) < second
    return case.holds(relation, wording, otherwise) if relation.free_symbols else bool(relation)


def split(paper: bool) -> Counts:
    """A controlled rotation of a qubit that starts at 0."""
    return ROTATION * 2 + CX * (2 if paper else 1)


def w_states(states: Any, qubits: Any, paper: bool, rounds: Any = b) -> Counts:
    """W states of at least two qubits each, on `qubits` in all, one after another.

    A W state on x qubits splits one excitation x − 1 times, each with a rotation and a CX. The first rotation needs no
    control. The paper's splits form a chain, and the others a tree of `rounds` rounds.
    """
    gates = (CLIFFORD + ROTATION + CX) * states + (split(paper) + CX) * (qubits - 2 * states)
    return gates if paper else gates.with_depth((3 * rounds - 1) * states, (2 * rounds - 1) * states)


def superpositions(case: Case, one_hot: bool, paper: bool) -> Cost:
    """U_k on each of the n registers, side by side."""
    return Cost(superposition(case, one_hot, paper).in_rounds(n))


def superposition(case: Case, one_hot: bool, paper: bool) -> Counts:
    """U_k. In binary, the k values fall into one block of 2^j for each of the h set bits of k.

    Choosing the block takes h − 1 rotations, all but the first controlled. The z lowest bits are free in every block
    and take an H. The f − z others below the top are free only in some, and take a controlled H.
    """
    if one_hot:
        return w_states(1, k, paper)
    if case.holds(Eq(k, q), "k is a power of 2", "k is not a power of 2"):
        return CLIFFORD.in_rounds(b)
    tree = ROTATION + split(paper) * (h - 2) + HALVING * (f - z)
    return (tree + CLIFFORD * z).as_deep_as(tree)


def walk_for(case: Case, options: CircuitOptions) -> Cost:
    """For the fewest T gates, U_k and its inverse surround a tree of b − 1 ORs and one rotation, always in binary."""
    one_hot, paper, budget = options.encoding == "one-hot", options.construction == "paper", options.ancillas
    if paper or options.optimize != "t" or case.equals(k, 2):
        return walk(case, one_hot, paper, None if paper else budget)
    frame = superposition(case, one_hot=False, paper=False) * 2
    if one_hot:
        return Cost(conversion(k) * 2 + frame + _shrunk(b - 1, 1, few_t=True))
    if budget is None or case.holds(b - 1 <= budget, ""):
        return Cost(frame + _shrunk(b - 1, 1, few_t=True), b - 1)
    few_t = Cost(frame + _shrunk(budget, case.pin(b) - budget, few_t=True), budget)
    usual = walk(case, one_hot, paper, budget)
    wording = "the walk of the fewest CX has the fewest T gates too"
    return few_t if is_less(case, few_t.counts.t_cost(), usual.counts.t_cost(), "", wording) else usual


def walk(case: Case, one_hot: bool, paper: bool, budget: int | None = None) -> Cost:
    """exp(−itK) is the phase e^(−ikt) on the equal superposition, so in general U_k · (a phase on zero) · U_k†.

    One-hot instead gathers the W state on two qubits by k − 2 Givens rotations, applies one matchgate, and spreads it.
    For k = 3·2^j, the unused code of the top two bits may take the phase too, which leaves b − 1 qubits to test.
    """
    if one_hot and not paper and case.equals(k, 2):
        return Cost(XX)
    if one_hot and not paper:
        return Cost(GIVENS.in_rounds(2 * k - 4, 2 * b - 2) + _MATCHGATE)
    if not one_hot and case.equals(k, 2):
        return Cost(ROTATION)
    if not paper and case.equals(k, 3):
        return Cost(T_GATE.in_rounds(4, 2) + _MATCHGATE)
    if not paper and case.holds(Eq(4 * k, 3 * q), "k is 3 times a power of 2", "k is not 3 times a power of 2"):
        frame = (T_GATE * 2 + GIVENS + CLIFFORD * (b - 2)).with_depth(6, 2)
        phase = _phase_on_zero(case, b, budget, less=1)
    else:
        frame = superposition(case, one_hot, paper)
        phase = _phase_on_zero(case, k if one_hot else b, budget)
    if b in case.pinned and case.at[k] in (case.at[q], 3 * case.at[q] // 4):  # The conditions leave one k.
        case.pin(k)
    return Cost(frame * 2 + phase.counts, phase.ancillas)


def _phase_on_zero(case: Case, size: Any, budget: int | None, less: int = 0) -> Cost:
    """On size − less qubits: by every parity of up to four, or by a tree of ORs down to three, as `budget` allows."""
    if not case.holds(size > 4 + less, f"{size} > {4 + less}"):
        return Cost(_shrunk(0, case.pin(size) - less))
    if budget is None or case.holds(size - less - 3 <= budget, ""):
        return Cost(_shrunk(size - less - 3, 3), size - less - 3)
    return Cost(_shrunk(budget, case.pin(size) - less - budget), budget)


def _shrunk(ors: Any, left: int, few_t: bool = False) -> Counts:
    """A phase on zero, after that many Toffoli gates have left x qubits to test.

    Their projector on zero is the mean of their 2^x parities, which take 2^x − 1 rotations and 2^x − 2 CX.
    """
    return (RCCX + (UNCOMPUTED_AND if few_t else RCCX)) * ors + CX * (2**left - 2) + ROTATION * (2**left - 1)
