"""The phases that a budget of ancillas buys. Their counts depend on the data, so each formula has its own symbols."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import sympy

from qwoa_compile.gates.elements.counts import CLIFFORD, CX, RCCX, ROTATION, ZZ, Counts


class ConstructionFormula(NamedTuple):
    """The exact gates and ancillas of one construction. Its depths are those of one gate after another.

    Attributes:
        name: What docs/phases.md calls it.
        counts: Sympy expressions.
        ancillas: Its scratch qubits, beyond any register that it fills.
        symbols: The meaning of each symbol, by name.
        where: What it assumes.
    """

    name: str
    counts: Counts
    ancillas: Any
    symbols: Mapping[str, str]
    where: str = ""


A, B, C, F, H, J, L, M, N, V = sympy.symbols("A B C F H J L M N V")
b, b_D, b_F, c, d, g, h, n, o_b, o_n, w = sympy.symbols("b b_D b_F c d g h n o_b o_n w")
Delta, Phi = sympy.symbols("Delta Phi")
_FULL_ADDER, _HALF_ADDER = RCCX + CX * 5, RCCX + CX


def _fourier_adder(terms: Any, bits: Any) -> Counts:
    """Each bit visits every input and every lower bit. Inputs are chained and unchained, and so are the bits."""
    visits = bits * terms + bits * (bits - 1) / 2
    return (CX + ROTATION) * visits + (CLIFFORD * 2 + ROTATION) * bits + CX * (2 * terms + bits - 3)


def _square_times_lookup() -> Counts:
    """A walker visits the b bits and their pairs, for each of the n + 1 parities of a count, as in `phases.kmeans`."""
    terms = b * (b + 1) / 2
    visits = (n + 1) * (terms + (b - 2 + o_b) / 2) + (1 - o_n) * (1 + o_b * (b - 1))
    return CX * (visits + 2 * (b - 1) + n + g) + ROTATION * ((n + 1) * (terms + 1) - 1)


def _counting(parities: Any, ones: Any) -> Counts:
    """A count of w bits takes a half adder for each 0 in the number of parities, and full adders for the rest."""
    return _FULL_ADDER * (parities - w) + _HALF_ADDER * (w - ones)


_BATCH = 2**w - 1
_COPIES = {"V": "the qubits in all the parities", "N": "negative coefficients"}

CONSTRUCTIONS = (
    ConstructionFormula("Fourier adder", _fourier_adder(M, b), 0, {"M": "qubits to add up", "b": "bits of the sum"}),
    ConstructionFormula(
        "ripple adder",
        (RCCX * 2 + CX * 6) * C + CX * (2 * V - 3 * M) + CLIFFORD * N,
        2 * b - 1,
        {
            "M": "qubits to add up",
            "b": "bits of the sum",
            "C": "carries: b − 1 for each weight, less its trailing zeros",
            "V": "set bits in all the weights",
            "N": "set bits in the constant",
        },
        "every weight has a carry",
    ),
    ConstructionFormula(
        "tree adder",
        _FULL_ADDER * F + _HALF_ADDER * H + CX * (V + b - 1 + C) + CLIFFORD * N,
        V + F + H,
        {
            "V": "nonzero signed binary digits in all the weights",
            "N": "negative ones",
            "b": "bits of the sum",
            "F": "full adders: ⌊(x − 1)/2⌋ for a column of x digits and carries, but for the top one",
            "H": "half adders: one for each of those columns with x even",
            "C": "digits and carries in the top column",
        },
        "no column is empty, and no constant is left once negative digits are complemented",
    ),
    ConstructionFormula(
        "product side by side",
        CX * (2 * (L - 1) * w + V + B * (A - 1)) + ROTATION * (A * B),
        L + (L - 1) * w,
        {
            "A": "values of the tally",
            "w": "its bits",
            "B": "parities of the table, with its constant",
            "L": "walkers",
            "V": "CX that step the walkers from one of the table's parities to the next",
        },
        "each walker has the same even number of parities",
    ),
    ConstructionFormula(
        "squares of tallies",
        _fourier_adder(n, w) * 2 + (_fourier_adder(M, b) * 2 + _square_times_lookup()) * d,
        w + b + 1,
        {
            "n": "variables",
            "w": "bits that count them",
            "d": "tallies, such as coordinates",
            "b": "bits of a tally",
            "M": "its nonzero weights",
            "g": "set bits in the Gray code of n",
            "o_b": "b mod 2",
            "o_n": "n mod 2",
        },
        "a sum of d squares, each on Fourier adders, is multiplied by a function of the count, as for one cluster",
    ),
    ConstructionFormula(
        "matrix product",
        CX * (n * Phi + (n + 1) * Delta + 2 * n**2 * (n - 1) / c) + ZZ * (n**2 * b_F * b_D),
        c * (b_F + b_D),
        {
            "n": "the size of the matrices F and D",
            "b_F": "bits of an entry of F",
            "b_D": "bits of an entry of D",
            "c": "columns held at once",
            "Phi": "bits that differ between successive rows of F, from a row of zeros to a row of zeros",
            "Delta": "CX that XOR one row of X D into ancillas, at most the set bits of D",
        },
        "c divides n",
    ),
    ConstructionFormula(
        "Hamming-weight phasing",
        (CX * V + CLIFFORD * N + _counting(M, h)) * 2 + ROTATION * w,
        2 * M - h,
        {"M": "parities with one angle", "w": "bits of M", "h": "set bits of M", **_COPIES},
        "they are counted in one batch",
    ),
    ConstructionFormula(
        "phase gradient",
        (CX * V + CLIFFORD * N + (CLIFFORD + ROTATION) * w + (_counting(_BATCH, w) + RCCX * w) * J) * 2
        + (CX * (6 * w - 5) + ROTATION) * J,
        2 * _BATCH + w,
        {"J": "batches of 2^w − 1 parities with one angle", "w": "bits of the gradient", **_COPIES},
    ),
)
