"""Smaller instances that resemble a large one, made from its IR alone."""

from dataclasses import replace

import numpy as np

from qwoa_compile.ir.objective import Objective
from qwoa_compile.ir.program import Problem
from qwoa_compile.ir.statistics import table_sums
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Exceeds, Factor, Lookup, Tally


def sub_instance(problem: Problem, n: int, rng: np.random.Generator) -> Problem:
    """The problem on `n` of its variables, keeping the table rows that lie within them.

    The space chooses the values to keep. A threshold, such as a capacity, shrinks with its tally's range.
    """
    space, objective = problem.space, problem.objective
    renamed = np.full(space.n, -1)
    renamed[_connected_sample(problem, n, rng)] = np.arange(n)
    values = space.kept_values(n, rng)
    tallies: dict[Tally, Tally] = {}

    def restricted(tables: tuple[Table, ...]) -> tuple[Table, ...]:
        kept = [(table, (renamed[table.variables] >= 0).all(axis=1)) for table in tables]
        return tuple(
            Table(renamed[table.variables[rows]], table.weights[rows], table.values[np.ix_(*[values] * table.arity)])
            for table, rows in kept
            if rows.any()
        )

    def threshold(tally: Tally, old: int) -> int:
        (low, high), (new_low, new_high) = tally.bounds, tallies[tally].bounds
        return new_low + ((old - low) * (new_high - new_low) // (high - low) if high > low else old - low)

    def shrunk(factor: Factor) -> Factor:
        tally = tallies[factor.tally]
        if not isinstance(factor, Lookup):
            return type(factor)(tally, threshold(factor.tally, factor.threshold))
        counts = np.arange(tally.bounds[0], tally.bounds[1] + 1).clip(*factor.tally.bounds)
        return Lookup(tally, tuple(factor.of(counts).tolist()))

    for tally in objective.tallies:
        flags = [
            (w, Exceeds(tallies[flag.tally], threshold(flag.tally, flag.threshold))) for w, flag in tally.indicators
        ]
        tallies[tally] = Tally(restricted(tally.tables), tuple(flags))
    terms = (replace(t, tables=restricted(t.tables), factors=tuple(map(shrunk, t.factors))) for t in objective.terms)
    smaller = Objective(objective.sense, tuple(term for term in terms if term.tables), objective.weights)
    return Problem(space.resized(n), smaller)


def _connected_sample(problem: Problem, count: int, rng: np.random.Generator) -> list[int]:
    """Variables grown from a random one along random rows. A uniform sample of a sparse problem has no rows."""
    tables = [table for tables in table_sums(problem.objective.terms) for table in tables if table.arity > 1]
    links, chosen = np.zeros(problem.space.n), list[int]()
    for _ in range(count):
        links[chosen] = 0
        odds = links if links.any() else np.ones(len(links))
        odds[chosen] = 0
        chosen.append(int(rng.choice(len(odds), p=odds / odds.sum())))
        for table in tables:
            np.add.at(links, table.variables[(table.variables == chosen[-1]).any(axis=1)], 1)
    return chosen
