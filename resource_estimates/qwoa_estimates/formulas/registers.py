"""The superposition and the complete-graph walk on one register of k ≥ 2 values."""

from typing import Any

from sympy import Eq

from qwoa_compile.gates.elements.counts import CLIFFORD, CX, RCCX, ROTATION, T_GATE, ZZ, Counts
from qwoa_estimates.formulas.case import Case, Cost
from qwoa_estimates.formulas.symbols import b, f, h, k, n, q, z

GIVENS = Counts(one_qubit=4, two_qubit=2, rotations=2, depth=5, two_qubit_depth=2)
_MATCHGATE = Counts(one_qubit=10, two_qubit=2, rotations=6, depth=7, two_qubit_depth=2)
XX = CLIFFORD.in_rounds(4, 2) + ZZ
HALVING = T_GATE * 2 + CX + CLIFFORD
"""An H on one qubit where another is 0."""


def split(paper: bool) -> Counts:
    """A controlled rotation of a qubit that starts at 0."""
    return ROTATION * 2 + CX * (2 if paper else 1)


def w_states(states: Any, qubits: Any, paper: bool) -> Counts:
    """W states of at least two qubits each, on `qubits` in all, one after another.

    A W state on x qubits splits one excitation x − 1 times, each with a rotation and a CX. The first rotation needs no
    control. The paper's splits form a chain, and the others a tree of b rounds.
    """
    gates = (CLIFFORD + ROTATION + CX) * states + (split(paper) + CX) * (qubits - 2 * states)
    return gates if paper else gates.with_depth((3 * b - 1) * states, (2 * b - 1) * states)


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


def walk(case: Case, one_hot: bool, paper: bool) -> Cost:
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
        phase = _phase_on_zero(case, b, less=1)
    else:
        frame = superposition(case, one_hot, paper)
        phase = _phase_on_zero(case, k if one_hot else b)
    if b in case.pinned and case.at[k] in (case.at[q], 3 * case.at[q] // 4):  # The conditions leave one k.
        case.pin(k)
    return Cost(frame * 2 + phase.counts, phase.ancillas)


def _phase_on_zero(case: Case, size: Any, less: int = 0) -> Cost:
    """On size − less qubits: by every parity of up to four, or by a tree of Toffoli gates down to three.

    The projector on zero of x qubits is the mean of their 2^x parities, which take 2^x − 1 rotations and 2^x − 2 CX.
    """
    if case.holds(size > 4 + less, f"{size} > {4 + less}"):
        return Cost(RCCX * (2 * (size - less - 3)) + CX * 6 + ROTATION * 7, size - less - 3)
    parities = 2 ** (case.pin(size) - less) - 1
    return Cost(CX * (parities - 1) + ROTATION * parities)
