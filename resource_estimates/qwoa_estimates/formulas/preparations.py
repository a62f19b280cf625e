"""The equal superposition over permutations of n ≥ 2. Each formula sums the stages that grow 1 to n."""

from collections.abc import Callable

from qwoa_compile.gates.elements.counts import CCX, CLIFFORD, CX, RCCX, ROTATION
from qwoa_estimates.formulas.case import Case, Cost, largest
from qwoa_estimates.formulas.registers import HALVING, MOVE, conversion, split, w_states
from qwoa_estimates.formulas.symbols import B, H, b, f, h, n, q

PAIRS = n * (n - 1) / 2
_STAGE_SIZES = PAIRS + n - 1
"""2 + 3 + … + n."""


def binary() -> Cost:
    """Stage j + 1 tosses j coins, moves ⌈log2 j⌉ bits on each, and erases j + 1 flags by the set bits of j.

    Σ j⌈log2 j⌉ is b·n(n − 1)/2, less Σ j over j ≤ 2^i for each i < b, which is a geometric sum in q. A flag takes ν
    CX to write the ν set bits, and 2ν − 3 Toffoli gates to erase, or one CX where ν = 1. H sums ν over all flags.
    """
    coins = (CLIFFORD + ROTATION) * (n - 1) + split(paper=False) * (PAIRS - n + 1) + CX * PAIRS
    moves = MOVE * (b * PAIRS - (q**2 - 1) / 6 - (q - 1) / 2)
    by_one_bit = q - 1 + b
    flags = CX * (H + by_one_bit) + RCCX * (2 * H - 3 * _STAGE_SIZES + by_one_bit)
    return Cost(coins + moves + flags, largest(2, f))


def one_hot_direct() -> Cost:
    """Stage j + 1 spreads a W state and makes j(j − 1) moves in j rounds.

    Σ j(j − 1) over j < n is n(n − 1)(n − 2)/3. Last, each register's value 0 is set from the parity of the others.
    """
    moves = MOVE.in_rounds(n * (n - 1) * (n - 2) / 3, PAIRS - 1)
    return Cost(w_states(n - 1, _STAGE_SIZES, paper=False) + moves + (CLIFFORD + CX * (n - 1)).in_rounds(n))


def one_hot_converted() -> Cost:
    """The binary preparation inside the one-hot registers, each of which is then converted."""
    return Cost(binary().counts + conversion(n).in_rounds(n))


def paper_binary() -> Cost:
    """Stage s prepares a register of s values, then twice compares and once increments each of the s − 1 others.

    The preparations are `registers.superposition` summed over s. On x bits, two comparisons and an increment take
    9x + 2 CX and 6x − 2 Toffoli gates, and `bits` is the sum of x over all n(n − 1)/2 of them.
    """
    uneven = n - 1 - f
    zeros, tops = n - h, n * b - q + 1 - uneven
    splits = split(paper=True) * (B - 1 - f - 2 * uneven)
    states = ROTATION * uneven + splits + HALVING * (tops - zeros) + CLIFFORD * zeros
    bits = b * PAIRS - (q**2 - 1) / 6 + (q - 1) / 2
    negations = CLIFFORD.in_rounds(4 * (bits + PAIRS), 4 * PAIRS)
    return Cost(states + negations + CX * (9 * bits + 2 * PAIRS) + CCX * (6 * bits - 2 * PAIRS), largest(2, b))


def paper_one_hot() -> Cost:
    """Stage j + 1 spreads a W state, turns it into j flags and shifts j registers with 2j − 1 Toffoli gates each.

    Σ j(2j − 1) over j < n is n(n − 1)(4n − 5)/6. Making and undoing the flags takes 2(j − 1) CX a stage.
    """
    shifts = (CCX * (PAIRS * (4 * n - 5) / 3) + CX * PAIRS).as_deep_as(CCX * (2 * (n - 1) ** 2))
    return Cost(CLIFFORD + w_states(n - 1, _STAGE_SIZES, paper=True) + CX * ((n - 1) * (n - 2)) + shifts)


CONSTRUCTIONS: dict[str, Callable[[], Cost]] = {
    "paper, one-hot": paper_one_hot,
    "paper, binary": paper_binary,
    "one-hot, direct": one_hot_direct,
    "one-hot, from binary": one_hot_converted,
    "binary": binary,
}


def preparation(case: Case, one_hot: bool, paper: bool) -> Cost:
    """The construction that the options name. One-hot takes whichever of its two has fewer CX."""
    if paper:
        return paper_one_hot() if one_hot else paper_binary()
    if not one_hot:
        return binary()
    direct, converted = one_hot_direct(), one_hot_converted()
    wordings = ("the direct preparation is the cheaper", "preparing in binary and converting is the cheaper")
    return direct if case.holds(direct.counts.two_qubit <= converted.counts.two_qubit, *wordings) else converted
