"""rudy and Gset graphs: a line `n m`, then `u v weight` for each edge, with vertices from 1."""

from qwoa_compile.ir.program import Problem
from qwoa_compile.readers.numbers import Numbers
from qwoa_compile.readers.pairs import problem_after_header
from qwoa_compile.readers.source import Source


def read(source: Source) -> Problem:
    return problem_after_header(source, Numbers.of_file(source), source.options.problem or "maxcut")
