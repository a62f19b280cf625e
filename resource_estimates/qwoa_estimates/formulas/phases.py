"""One layer's phase for each family, on registers of k ≥ 2 values."""

from typing import Any

from qwoa_compile.gates.elements.counts import CLIFFORD, CX, RCCX, ROTATION, ZZ, Counts
from qwoa_estimates.formulas.case import Case, Cost, largest
from qwoa_estimates.formulas.symbols import W, X, a, a_d, b, c, d, g, g_n, g_t, k, m, n, o, o_n, u, v, w, w_m, w_n

# Pairs whose indices have one sum modulo v are disjoint, so v rounds serve any graph.
_ROUNDS = v


def maxcut(case: Case, one_hot: bool) -> Cost:
    """An edge is cut where (1 − Z_i Z_j)/2 is 1, so each of the m edges is one ZZ rotation."""
    return Cost(ZZ.in_rounds(m, _ROUNDS))


def qubo(case: Case, one_hot: bool) -> Cost:
    """With x = (1 − Z)/2, each coupling is a ZZ rotation, and all that is linear is one rotation a variable."""
    return Cost(ZZ.in_rounds(m, _ROUNDS) + ROTATION.in_rounds(n))


def flagged_independent_set(case: Case, one_hot: bool) -> Cost:
    """The violated edges are added up, the top bit of the sum is turned, and the sum is undone.

    The sum has a parity for each of the m edges and the v vertices on them. For each of its w_m bits, the adder visits
    every parity at two CX apiece, and then each lower bit.
    """
    plain = qubo(case, one_hot).counts
    if case.equals(m, 0):
        return Cost(plain)
    each_bit = CLIFFORD * 2 + ROTATION * (m + v + 1) + CX * (2 * (m + v))
    adder = each_bit * w_m + (CX + ROTATION) * (w_m * (w_m - 1) / 2) + CX * largest(0, w_m - 2)
    return Cost(plain + adder * 2 + ROTATION, w_m)


def pair_tables(case: Case, one_hot: bool) -> Cost:
    """Each of the m tables has a part that needs both variables. The rest adds up to one table on each of the v."""
    return Cost(_pair_table(case, one_hot).in_rounds(m, _ROUNDS) + _single_table(case, one_hot).in_rounds(v))


def tour(case: Case, one_hot: bool) -> Cost:
    """A table for each of the n legs, as in `pair_tables`. First-fit colouring takes at most three rounds on a cycle.

    Both tours of two cities are as long, so their phase is constant.
    """
    if case.equals(n, 2):
        return Cost(Counts())
    return Cost(_pair_table(case, one_hot).in_rounds(n, 3) + _single_table(case, one_hot).in_rounds(n))


def kmeans(case: Case, one_hot: bool, aligned: bool = False) -> Cost:
    """Each cluster is counted. For each of the n + 1 parities of the count, a walker visits every point and pair.

    Points and pairs are n(n + 1)/2 terms, at one CX and one rotation a visit. The count is computed and undone, and
    memberships are set and cleared around both of those and around the product: six times in all.
    """
    if case.equals(n, 1) or (aligned and case.equals(n, 2)):  # The phase is then constant.
        return Cost(Counts())
    members, flags = _memberships(case, one_hot)
    terms = n * (n + 1) / 2
    visits = (n + 1) * (terms + (n - 2 + o_n) / 2) + 1 - o_n
    product = CX * (visits + 3 * n - 2 + g_n) + ROTATION * ((n + 1) * (terms + 1) - 1)
    if aligned:
        product += CX * (n - 2 + g_n) + ROTATION * n
    adder = _adders(1, w_n, w_n * (w_n - 1) / 2)
    return Cost(members * 6 + (adder * 2 + product) * k, w_n + flags + 1)


def aligned_kmeans(case: Case, one_hot: bool) -> Cost:
    """Aligning the means adds a function of each count alone: n more parities of it."""
    return kmeans(case, one_hot, aligned=True)


def facilities(case: Case, one_hot: bool) -> Cost:
    """Each site's load is added up and compared with multiples of the capacity, or divided by it if they are many.

    Adders and comparators are computed and undone, with memberships set and cleared around each of those adders. The
    overflow is a flag times the w − 1 lower bits of the load, so as many ZZ rotations. Transport is a table a customer.
    """
    members, flags = _memberships(case, one_hot)
    if case.holds(d > 0, "the overflow is found by long division", "the overflow is found by comparators"):
        sums, adders, held = d, _adders(d, W, X), W + a_d
    else:
        sums, adders, held = 1, _adders(1, w, w * (w - 1) / 2), w
    site = (adders + RCCX * c) * 2 + ZZ * (w - 1) + ROTATION * (w + u)
    transport = _single_table(case, one_hot).in_rounds(n)
    return Cost(transport + members * (4 * sums) + site * k, held + (largest(a, flags) if flags != 0 else a))


def _single_table(case: Case, one_hot: bool) -> Counts:
    """A function of k values is a constant and k − 1 parities: qubits in one-hot, and Gray-code steps in binary."""
    if one_hot:
        return ROTATION.in_rounds(k - 1)
    return ROTATION if case.equals(k, 2) else ROTATION * (k - 1) + CX * (k - 3 + g_t)


def _pair_table(case: Case, one_hot: bool) -> Counts:
    """The (k − 1)² products of the two registers' parities, at one CX and one rotation each.

    Qubits of one register walk through the other's parities, and the remaining gates bring each walker back.
    """
    if case.equals(k, 2):
        return ZZ
    if one_hot:
        return (ROTATION * (k - 1) + CX * k + CLIFFORD).in_rounds(k - 1)
    returns = 2 if case.equals(k, 3) else 2 * b - 3 + g_t + g + o * (g - 1)
    return (ROTATION + CX) * (k - 1) ** 2 + CX * returns


def _memberships(case: Case, one_hot: bool) -> Cost:
    """Putting "variable i holds this value" on a qubit for every i, once for each of the k values.

    One-hot qubits and single bits hold that already, and of three values only 0 lacks a qubit. Otherwise it is an AND
    of b bits, which takes 2b − 3 Toffoli gates with its b − 2 scratch qubits cleared.
    """
    if one_hot or case.equals(k, 2):
        return Cost(Counts())
    if case.equals(k, 3):
        return Cost((CX + CLIFFORD).in_rounds(n))
    rounds = 1 if case.equals(b, 2) else n
    return Cost((RCCX * (2 * b - 3)).in_rounds(n, rounds) * k, n + b - 2)


def _adders(sums: Any, bits: Any, carries: Any) -> Counts:
    """That many weighted `sums` of n qubits, into `bits` in all. The i-th also takes in one bit of each earlier one.

    Each bit is two H gates around a rotation for the constant, and a CX and a rotation for each of the n qubits.
    `carries` counts the same pair of gates for lower bits. A chain of CX links the inputs and is undone afterwards,
    and each bit but the last takes one CX to leave it.
    """
    links = sums * (2 * n + sums - 4) + bits
    return (CLIFFORD * 2 + ROTATION * (n + 1) + CX * n) * bits + (CX + ROTATION) * carries + CX * links
