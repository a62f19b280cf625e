"""What the two facility-location layouts share: `sites customers`, then each site's capacity and opening cost."""

import re

import numpy as np

from qwoa_compile.limits import MAX_VALUES, MAX_VARIABLES
from qwoa_compile.readers.numbers import Numbers
from qwoa_compile.readers.source import LineError, Source


def number_count(sites: int, customers: int) -> int:
    return 2 + 2 * sites + customers * (sites + 1)


def layouts_that_fit(starts: np.ndarray, sites: int, customers: int) -> list[str]:
    """The layouts whose every record begins a line, given the place of each line's first number."""
    records = {
        "orlib-cap": np.arange(customers) * (sites + 1),
        "holmberg": np.arange(sites + 1) * customers,
    }
    return [name for name, places in records.items() if np.isin(2 + 2 * sites + places, starts).all()]


def read_sites(source: Source, layout: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The capacities, the opening costs, and the numbers after them, which `layout` orders."""
    if placeholder := re.search(r"(?mi)^[ \t]*capacity[ \t]+[\d.]+[ \t]*$", source.text):
        message = "The word capacity stands for a number that OR-Library lists apart. Replace each with that number."
        raise LineError(source.line_at(placeholder.start()), message)
    numbers = Numbers.of_file(source)
    sites, customers = numbers.count(0, "sites", MAX_VALUES), numbers.count(1, "customers", MAX_VARIABLES)
    count = number_count(sites, customers)
    if len(numbers.values) == count + 1 and numbers.widths[-1] == 1:
        source.note(f"The last number, on line {numbers.lines[-1]}, is taken as a known optimum, and is unused.")
    else:
        numbers.expect(count, f"a file of {sites} sites and {customers} customers")
    fitting = layouts_that_fit(numbers.starts, sites, customers)
    if fitting and layout not in fitting:
        source.note(f"The line breaks suggest `format={fitting[0]!r}`, which gives a different instance.")
    capacities, opening_costs = numbers.values[2 : 2 + 2 * sites].reshape(sites, 2).T
    return capacities, opening_costs, numbers.values[2 + 2 * sites : count]
