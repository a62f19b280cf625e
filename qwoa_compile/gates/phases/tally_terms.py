"""Simplifying terms, and sorting them into groups that share tallies."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from qwoa_compile.ir.objective import Term
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Exceeds, Factor, Lookup, Tally, in_dependency_order


def split_terms(terms: Iterable[Term]) -> tuple[tuple[Table, ...], list[tuple[Term, ...]]]:
    """The plain tables of weight-free `terms`, and the rest in groups with no tally in common."""
    simple = _counting_where_enough([term for term in map(_without_constant_factors, terms) if term.tables])
    leader: dict[Tally, Tally] = {}

    def find(tally: Tally) -> Tally:
        while leader.setdefault(tally, tally) != tally:
            tally = leader[tally]
        return tally

    for term in simple:
        for tally in in_dependency_order(factor.tally for factor in term.factors):
            leader[find(tally)] = find(term.factors[0].tally)
    groups: dict[Tally, list[Term]] = defaultdict(list)
    for term in simple:
        if term.factors:
            groups[find(term.factors[0].tally)].append(term)
    plain = tuple(table for term in simple if not term.factors for table in term.tables)
    return plain, [tuple(group) for group in groups.values()]


def constant_value(factor: Factor) -> float | None:
    """The factor's value, if its tally's bounds leave it only one."""
    low, high = factor.tally.bounds
    ends = factor.of(np.array([low, high]))
    varies = len(set(factor.values)) > 1 if isinstance(factor, Lookup) else ends[0] != ends[1]
    return None if varies else float(ends[0])


def _without_constant_factors(term: Term) -> Term:
    scale, factors = 1.0, []
    for factor in term.factors:
        value = constant_value(factor)
        if value is None:
            factors.append(factor)
        else:
            scale *= value
    tables = (table.scaled(scale) for table in term.tables)
    return Term(tuple(table for table in tables if not table.is_zero), tuple(factors))


def _counting_where_enough(terms: Sequence[Term]) -> list[Term]:
    """A sum of positive amounts that is only asked whether it is zero can count them instead, in fewer bits."""
    factors = [factor for term in terms for factor in term.factors]
    nested = [flag for tally in in_dependency_order(f.tally for f in factors) for _, flag in tally.indicators]
    needed = {f.tally for f in factors if f != Exceeds(f.tally, 0)} | {flag.tally for flag in nested}

    def narrowed(factor: Factor) -> Factor:
        tally = factor.tally
        if (
            tally in needed
            or tally.indicators
            or any(min(t.weights.min(initial=0), t.values.min()) < 0 for t in tally.tables)
        ):
            return factor
        return Exceeds(Tally(tuple(Table(t.variables, t.weights > 0, t.values > 0) for t in tally.tables)), 0)

    return [replace(term, factors=tuple(map(narrowed, term.factors))) for term in terms]
