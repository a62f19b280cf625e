"""Biq Mac's sparse QUBOs: a line `n m`, then `i j q` for one triangle of a symmetric matrix, from 1. Minimised."""

from qwoa_compile.ir.program import Problem
from qwoa_compile.readers.numbers import Numbers
from qwoa_compile.readers.pairs import pairs_after_header, problem_after_header, symmetric_qubo
from qwoa_compile.readers.source import Source


def read(source: Source) -> Problem:
    numbers = Numbers.of_file(source)
    if source.options.problem == "ising":  # Couplings are listed for pairs of spins, and not as half of a matrix.
        return problem_after_header(source, numbers, "ising")
    return symmetric_qubo(source, pairs_after_header(source, numbers), "min")
