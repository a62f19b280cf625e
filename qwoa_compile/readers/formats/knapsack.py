"""Knapsacks, in the layouts of the public benchmark sets. Each item has its value before its weight."""

import re

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.limits import MAX_VARIABLES
from qwoa_compile.problems.knapsack import knapsack
from qwoa_compile.readers.numbers import Numbers
from qwoa_compile.readers.pairs import check_count
from qwoa_compile.readers.source import LineError, Source

_LAYOUT = "Start it with the number of items and the capacity, and then give each item's value and weight on a line."
_ITEM_HEADINGS = re.compile(r"\W*(?:\w+\W+)?(?:value|profit)s?\W+weights?\W*", re.IGNORECASE)
_PISINGER = re.compile(r"^n +(\d{1,9}) *\nc +(\d{1,30}) *\n(?:[a-z]+ .*\n)*((?:\d.*\n?)*)", re.MULTILINE)


def read(source: Source) -> Problem:
    if instances := list(_PISINGER.finditer(source.text)):
        return _of_pisinger(source, instances)
    if heading := re.search(r"(?im)^\W*(?:\w+\W+)?weights?\W+(?:value|profit)", source.text):
        raise LineError(source.line_at(heading.end()), f"The weights come before the values. {_LAYOUT}")
    numbers = Numbers.of_file(source)
    widths, line = numbers.widths.tolist(), int(numbers.lines[0])
    above = [text for number, text in source.lines() if number < line]
    if above and _ITEM_HEADINGS.fullmatch(above[-1]):
        raise LineError(line, f"The items start with no capacity before them. {_LAYOUT}")
    n = numbers.count(0, "items", MAX_VARIABLES)
    if widths[0] == 2 or widths[:2] == [1, 1]:
        capacity, items = numbers.values[1], numbers.part(3 - widths[0])
        if len(items.widths) == n + 1 and items.widths[-1] == n != 2 and set(items.values[-n:]) <= {0, 1}:
            source.note("The last line is a solution, and is unused.")
            items = items.part(0, n)
    elif widths[0] == widths[-1] == 1 < len(widths):
        capacity, items = numbers.values[-1], numbers.part(1, -1)
    else:
        raise LineError(line, f"This is no layout of a knapsack. {_LAYOUT}")
    check_count(line, n, len(items.widths), "items")
    if items.widths[0] == 3:
        labels, values, weights = items.table(3, "an item's number, value and weight").T
        if (labels != labels[0] + range(n)).any():
            raise LineError(items.lines[0], f"The first of three columns does not number the items. {_LAYOUT}")
        return knapsack(values, weights, capacity, names=[f"{label:g}" for label in labels])
    source.note("Each item's line is read as its value and then its weight.")
    values, weights = items.table(2, "an item's value and weight").T
    return knapsack(values, weights, capacity)


def _of_pisinger(source: Source, instances: list[re.Match[str]]) -> Problem:
    """Instances with the lines `n items` and `c capacity`, and then rows of number, value, weight and best choice."""
    chosen = source.use("instance", 1 if len(instances) == 1 else None)
    if chosen not in range(1, len(instances) + 1):
        raise InputError(f"The file holds {len(instances)} instances. Choose one with `instance=N`, from 1.")
    found = instances[chosen - 1]
    rows = enumerate(found[3].splitlines(), source.line_at(found.start(3)))
    table = Numbers.of_rows((line, text.split(",")) for line, text in rows).table(4, "number, value, weight and choice")
    check_count(source.line_at(found.start()), int(found[1]), len(table), "items")
    return knapsack(table[:, 1], table[:, 2], float(found[2]), names=[f"{label:g}" for label in table[:, 0]])
