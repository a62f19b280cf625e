"""Products of any number of bits or spins, as clauses and higher-order terms need them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from qwoa_compile.ir.objective import Term
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Exceeds, Lookup, Tally

# A product of m bits takes 2^m rotations as a table. Past this, counting the bits is cheaper.
_MAX_BITS_IN_TABLE = 7
# A product of spins is one rotation, but its table still has 2^m entries.
_MAX_SPINS_IN_TABLE = 16


class Products(NamedTuple):
    """Σ tables + Σ weight · flag over the indicators."""

    tables: tuple[Table, ...]
    indicators: tuple[tuple[Any, Exceeds], ...]

    def terms(self, scale: float = 1, weights: Sequence[str] = ()) -> list[Term]:
        flagged = (Term((Table.constant(scale * weight),), (flag,), weights) for weight, flag in self.indicators)
        return [Term((table.scaled(scale) for table in self.tables), weights=weights), *flagged]


def all_equal_to(products: Iterable[tuple[Sequence[int], Sequence[int], float]]) -> Products:
    """Σ weight · [each of the bits has its value], over the triples (bits, values, weight)."""
    rows: dict[tuple[int, ...], list[tuple[Sequence[int], float]]] = defaultdict(list)
    indicators = []
    for bits, values, weight in products:
        if len(bits) <= _MAX_BITS_IN_TABLE:
            rows[tuple(values)].append((bits, weight))
            continue
        # A bit that should be 1 adds to the tally and any other takes away, so it is greatest when all agree.
        agreement = Tally((Table(np.array(bits)[:, None], 2 * np.array(values) - 1, [0, 1]),))
        indicators.append((weight, Exceeds(agreement, sum(values) - 1)))
    tables = []
    for values, alike in rows.items():
        entries = np.zeros((2,) * len(values))
        entries[values] = 1
        tables.append(Table([bits for bits, _ in alike], [weight for _, weight in alike], entries))
    return Products(tuple(tables), tuple(indicators))


def spin_products(products: Iterable[tuple[Sequence[int], float]]) -> list[Term]:
    """Σ weight · Π s over the pairs (spins, weight), with s = 2x − 1. A product is −1 to the number of zeros."""
    rows: dict[int, list[tuple[Sequence[int], float]]] = defaultdict(list)
    counted = []
    for spins, weight in products:
        if len(spins) <= _MAX_SPINS_IN_TABLE:
            rows[len(spins)].append((spins, weight))
            continue
        ones = Tally((Table(np.array(spins)[:, None], np.ones(len(spins)), [0, 1]),))
        signs = Lookup(ones, [(-1) ** (len(spins) - count) for count in range(len(spins) + 1)])
        counted.append(Term((Table.constant(weight),), (signs,)))
    tables = [
        Table([s for s, _ in alike], [w for _, w in alike], (-1) ** (order - np.indices((2,) * order).sum(axis=0)))
        for order, alike in rows.items()
    ]
    return [Term(tables), *counted]
