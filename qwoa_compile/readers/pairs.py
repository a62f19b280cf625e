"""Rows of two indices and a value, as the benchmark formats store graphs and sparse matrices."""

from dataclasses import replace

import numpy as np

from qwoa_compile.ir.program import Problem
from qwoa_compile.limits import MAX_TABLE_ENTRIES, MAX_VARIABLES
from qwoa_compile.problems import quadratic_models
from qwoa_compile.problems.inputs.pairs import Pairs, merge_repeats
from qwoa_compile.readers.building import pairs_problem
from qwoa_compile.readers.numbers import Numbers
from qwoa_compile.readers.options import Sense
from qwoa_compile.readers.source import LineError, Source


def numbered_pairs(source: Source, n: int, body: Numbers, first: int = 1, weighted: bool = True) -> Pairs:
    """Rows `u v weight` or `u v`, with vertices numbered from `first` unless the user says otherwise."""
    if source.options.numbering in ("0", "1"):
        first = int(source.use("numbering"))
    table = body.table(2 + weighted, "two indices and a weight" if weighted else "two vertices")
    ends = vertex_indices(table[:, :2], body.lines, n, first)
    names = [str(vertex + first) for vertex in range(n)] if first else None
    return Pairs(n, ends, table[:, 2] if weighted else None, names)


def pairs_after_header(source: Source, numbers: Numbers, weighted: bool = True, first: int = 1) -> Pairs:
    """A row `n m`, then m pairs. Some files list each of the m in both directions."""
    numbers.part(0, 1).table(2, "a header of two numbers, the size and the count of lines")
    n, m = numbers.count(0, "variables", MAX_VARIABLES), numbers.count(1, "entries", MAX_TABLE_ENTRIES, least=0)
    pairs = numbered_pairs(source, n, numbers.part(1), first, weighted)
    if not pairs.lists_both_ways(m):
        check_count(numbers.lines[0], m, len(pairs.ends), "entries")
    return pairs


def problem_after_header(source: Source, numbers: Numbers, problem: str) -> Problem:
    """A row `n m`, then m edges or entries, each of which counts once."""
    weighted, first = not (numbers.widths == 2).all(), 1
    # Ising couplings are published both from 1 and, as D-Wave numbers its qubits, from 0.
    if problem == "ising" and source.options.numbering is None:
        starts = numbers.starts[1:-1][numbers.widths[1:] > 1]
        first = int(numbers.values[starts].all() and numbers.values[starts + 1].all())
        source.note(f"The spins are numbered from {first}." + " `numbering='0'` changes that." * first)
    pairs = pairs_after_header(source, numbers, weighted, first)
    return pairs_problem(source, pairs, problem, "add" if len(pairs.ends) == numbers.values[1] else "once")


def vertex_indices(listed: np.ndarray, lines: np.ndarray, n: int, first: int) -> np.ndarray:
    for row, column in np.argwhere((listed % 1 != 0) | (listed < first) | (listed >= n + first))[:1]:
        other = f", or `numbering='{1 - first}'`" if listed[row, column] == (0 if first else n) else ""
        advice = f"Use whole numbers from {first} to {n + first - 1}{other}."
        raise LineError(lines[row], f"The index {listed[row, column]:.15g} is out of range. {advice}")
    return listed.astype(np.int64) - first


def check_count(line: int, declared: int, found: int, what: str) -> None:
    if declared != found:
        advice = "The file may be cut short" if found < declared else "Correct the header"
        raise LineError(line, f"The header declares {declared:,} {what}, but {found:,} follow. {advice}.")


def symmetric_qubo(source: Source, entries: Pairs, sense: Sense) -> Problem:
    """xᵀQx from one triangle of a symmetric Q, so that entries off the diagonal count twice."""
    entries = merge_repeats(entries, source, "once")
    source.note("Entries off the diagonal count twice, as the matrix is symmetric.")
    doubled = replace(entries, weights=(2 - entries.loops()) * entries.weights_or_ones())
    return quadratic_models.of_entries(doubled, spins=False, sense=sense)
