"""The equal superposition over the arrangements of a multiset, subsets included, and the symbols that describe one."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import sympy

from qwoa_compile.gates.elements.counts import CLIFFORD, CX, RCCX, ROTATION, Counts
from qwoa_estimates.formulas.case import Case, Cost
from qwoa_estimates.formulas.registers import MOVE, conversion, split, w_states
from qwoa_estimates.formulas.symbols import Values, k, n, new_symbol, trailing_zeros

_n, _k = sympy.log(n), sympy.log(k)
b_n = new_symbol("b_n", "⌈log2 n⌉", _n, lambda at: (at[n] - 1).bit_length())
h_n = new_symbol("h_n", "set bits of n", _n, lambda at: at[n].bit_count())
x = new_symbol("x", "copies of the rarer of the two lowest values: for a subset, the smaller side", n)
b_x = new_symbol("b_x", "bits of x", _n, lambda at: at[x].bit_length())
q_x = new_symbol("q_x", "2^b_x", n, lambda at: 2 ** at[b_x])
h_x = new_symbol("h_x", "set bits of x", _n, lambda at: at[x].bit_count())
z_x = new_symbol("z_x", "trailing zero bits of x", _n, lambda at: trailing_zeros(at[x]))
x_1 = new_symbol("x_1", "set bits in the code of the commoner of the two lowest values", 1)
x_d = new_symbol("x_d", "further bits, past one, in which the codes of the two lowest values differ", 1)
y = new_symbol("y", "copies of the two lowest values together", n)
L = new_symbol("L", "later values: those that appear, past the two lowest", k)
E = new_symbol("E", "pairs of unequal entries of which one is a later value", n**2)
E_b = new_symbol("E_b", "the same pairs, each times the bits of the value below its larger one", n**2 * _k)
S = new_symbol("S", "the sum over later values of the entries up to each", n * k)
S_h = new_symbol("S_h", "the same sum, each term times its value's set bits", n * k * _k)
S_1 = new_symbol("S_1", "the same sum over powers of 2 alone", n * _k)
A = new_symbol("A", "the most, over later values, of copies + 1 + max(set bits − 2, 1 if it repeats)", n)
R = new_symbol("R", "copies of the commonest value", n)
R_t = new_symbol("R_t", "copies of the value k − 1", n)


def multiset_sizes(counts: Sequence[int], one_hot: bool) -> Values:
    """The symbols' values for a multiset in which value v appears counts[v] times."""
    present = [value for value, count in enumerate(counts) if count]
    lowest = sorted(present[:2], key=lambda value: -counts[value])
    common, rare = (1 << value if one_hot and len(present) < 3 else value for value in (lowest[0], lowest[-1]))
    at = Values({n: sum(counts), k: len(counts), R: max(counts), R_t: counts[-1], L: len(present[2:])})
    at[y] = sum(counts[value] for value in lowest)
    at.update({x: at[y] - counts[lowest[0]], x_1: common.bit_count(), x_d: max(0, (common ^ rare).bit_count() - 1)})
    at.update(dict.fromkeys((E, E_b, S, S_h, S_1, A), 0))
    sizes = list(accumulate(counts))
    for place, value in enumerate(present[2:], 2):
        copies, size, ones = counts[value], sizes[value], value.bit_count()
        pairs, below = copies * (size - copies), present[place - 1].bit_length()
        for symbol, term in {E: pairs, E_b: pairs * below, S: size, S_h: size * ones, S_1: size * (ones == 1)}.items():
            at[symbol] += term
        at[A] = max(at[A], copies + 1 + max(copies > 1, ones - 2))
    return at


def preparation(case: Case, one_hot: bool, paper: bool) -> Cost:
    """A Dicke state for the two lowest values, written in their codes, then each later value. The paper has none."""
    case.equals(k, 2)
    more = case.holds(L > 0, "more than two values appear")
    size = y if more else n
    counts = dicke(case, size) + (CX * x_d + CLIFFORD * x_1).in_rounds(size)
    if not more:
        return Cost(counts)
    counts += _later_values()
    return Cost(counts + conversion(k).in_rounds(n)) if one_hot else Cost(counts, A)


def dicke(case: Case, size: Any) -> Counts:
    """x ones among `size` bits, each drawn by a rotation that depends on a counter of the ones left.

    The counter takes x(size − x) − b_x values past its first, summed over the draws, at a CX and a rotation each. With
    m bits to draw it has min(b_x, ⌈log2 m⌉) bits. `borrows` sums all but the lowest of those, and each takes a CX and
    two Toffoli gates to decrement, less one Toffoli gate a draw. The first draw knows its counter, and takes CX alone.
    """
    if case.equals(x, 0):
        return Counts()
    if case.equals(x, 1):
        return w_states(1, size, paper=False, rounds=b_n)
    draws = CLIFFORD * h_x + ROTATION * (size - 1) + (ROTATION + CX) * (x * (size - x) - b_x)
    borrows = (b_x - 1) * (size - 1) - q_x + 2
    return draws + CX * (z_x + 2 + borrows) + RCCX * (2 * borrows - size + 3)


def _later_values() -> Counts:
    """Each of the E pairs is a coin and a move, and each of the S registers visited has a flag to write and erase.

    All but a register's first coin pass their result to its flag, in two CX and a Toffoli gate.
    """
    coins = (CLIFFORD + ROTATION) * L + split(paper=False) * (E - L) + CX * (E + n - y - L)
    passes = (CX * 2 + RCCX) * (E - S + n - y)
    return coins + passes + MOVE * E_b + CX * (S_h + S_1) + RCCX * (2 * S_h - 3 * S + S_1)
