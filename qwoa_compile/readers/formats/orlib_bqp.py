"""OR-Library's QUBOs: a count of instances, each laid out as in Biq Mac. Maximised."""

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.limits import MAX_TABLE_ENTRIES
from qwoa_compile.readers.numbers import Numbers
from qwoa_compile.readers.pairs import check_count, pairs_after_header, symmetric_qubo
from qwoa_compile.readers.source import Source


def read(source: Source) -> Problem:
    numbers = Numbers.of_file(source)
    numbers.part(0, 1).table(1, "the number of instances alone")
    count = numbers.count(0, "instances", MAX_TABLE_ENTRIES)
    starts = (numbers.widths == 2).nonzero()[0]
    # Every instance is counted, so that a file cut short is refused whichever one is asked for.
    numbers.part(1, starts[0] if len(starts) else None).table(2, "a header of two numbers")
    stops = [*starts[1:], len(numbers.widths)]
    for start, stop in zip(starts, stops, strict=False):
        declared = numbers.count(numbers.starts[start] + 1, "entries", MAX_TABLE_ENTRIES, least=0)
        check_count(numbers.lines[start], declared, stop - start - 1, "entries")
    check_count(numbers.lines[0], count, len(starts), "instances")
    chosen = source.use("instance")
    if chosen is None:
        chosen = 1
        if count > 1:
            source.note(f"This is the first of {count} instances. `instance` picks another.")
    if chosen not in range(1, count + 1):
        raise InputError(f"There is no instance {chosen}. Give `instance` from 1 to {count}.")
    return symmetric_qubo(
        source, pairs_after_header(source, numbers.part(starts[chosen - 1], stops[chosen - 1])), "max"
    )
