"""qbsolv: `p qubo topology nodes diagonals couplers`, then `i j value` from 0. Each coupler counts once."""

from qwoa_compile.ir.program import Problem
from qwoa_compile.limits import MAX_TABLE_ENTRIES, MAX_VARIABLES
from qwoa_compile.problems import quadratic_models
from qwoa_compile.problems.inputs.pairs import merge_repeats
from qwoa_compile.readers.keyed import keyed_rows
from qwoa_compile.readers.notation import decimal_mark
from qwoa_compile.readers.numbers import Numbers
from qwoa_compile.readers.pairs import check_count, numbered_pairs
from qwoa_compile.readers.source import Source

_HEADER = "p qubo topology nodes diagonals couplers"


def read(source: Source) -> Problem:
    (line, cells), body = keyed_rows(source, _HEADER)
    header = Numbers.of_rows([(line, cells[3:])])
    n = header.count(0, "variables", MAX_VARIABLES)
    mark = decimal_mark(source, keyed_rows(source, _HEADER)[1])
    entries = numbered_pairs(source, n, Numbers.of_rows(body, mark), first=0)
    diagonals = int(entries.loops().sum())
    for place, what, found in ((1, "diagonal entries", diagonals), (2, "couplers", len(entries.ends) - diagonals)):
        check_count(line, header.count(place, what, MAX_TABLE_ENTRIES, least=0), found, what)
    if source.options.sense is None:
        source.note("The file has no sense, so it is minimised. `sense='max'` changes that.")
    return quadratic_models.of_entries(merge_repeats(entries, source, "add"), spins=False)
