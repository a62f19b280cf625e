"""Readable forms of a formula, and its leading order."""

from typing import Any

import sympy

from qwoa_estimates.formulas.symbols import LEGEND, k, m, n, p


def tidy(expression: Any) -> sympy.Expr:
    """The shorter of the expression as it was written, and gathered by powers of p, m, n and k."""
    written = sympy.sympify(expression)
    if written.has(sympy.Max):
        return written
    return min(
        written, sympy.collect(sympy.expand(written), [p, m, n, k], sympy.factor_terms), key=lambda e: len(str(e))
    )


def leading_order(expression: Any, values: sympy.Symbol = k) -> sympy.Expr:
    """The terms that no other outgrows, without their constants. Any positive power outgrows any logarithm.

    `values` is what k grows as, which on permutations is n.
    """
    bound = sympy.sympify(expression).replace(sympy.Max, sympy.Add)
    growth = {symbol: entry.growth.subs(k, values) for symbol, entry in LEGEND.items()}
    grown = (sympy.expand(term.xreplace(growth)) for term in sympy.Add.make_args(sympy.expand(bound)))
    terms = {term.as_coeff_Mul()[1] for part in grown for term in sympy.Add.make_args(part) if term != 0}
    return sympy.Add(*(term for term in terms if not any(_outgrows(other, term) for other in terms - {term})))


def _outgrows(term: sympy.Expr, other: sympy.Expr) -> bool:
    mine, theirs = term.as_powers_dict(), other.as_powers_dict()
    return all((mine[s], mine[sympy.log(s)]) >= (theirs[s], theirs[sympy.log(s)]) for s in other.free_symbols)
