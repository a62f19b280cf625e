"""Tables as a `Series`: the polynomial of `expansion.expand_tables`, with no loop over rows or entries."""

from collections.abc import Iterable

import numpy as np

from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.parities import Parity
from qwoa_compile.gates.elements.series import NO_QUBIT, Series
from qwoa_compile.gates.phases.expansion import coefficients, local_parities
from qwoa_compile.ir.tables import Table


def table_series(tables: Iterable[Table], encoding: Encoding, starts: np.ndarray) -> Series:
    """The sum of `tables`, where variable v's register starts at qubit starts[v]."""
    parts = []
    for table in tables:
        found = coefficients(table.values, encoding)
        entries, rows = np.argwhere(found), len(table.weights)
        # The rows are innermost, as NumPy is slow on short last axes.
        columns = [np.full((1, len(entries), rows), NO_QUBIT)] if not table.arity else []
        for axis, parities in enumerate(local_parities(table.values, encoding)):
            places = _padded(parities)[entries[:, axis]].T[..., None]
            columns.append(np.where(places == NO_QUBIT, NO_QUBIT, starts[table.variables[:, axis]] + places))
        supports, values = np.concatenate(columns), np.outer(found[found != 0], table.weights)
        parts.append((supports.reshape(len(supports), values.size).T, values.ravel()))
    return Series.summed(parts)


def register_starts(encoding: Encoding, n: int) -> np.ndarray:
    return np.array([encoding.qubits(variable) for variable in range(n)])


def _padded(parities: list[Parity]) -> np.ndarray:
    width = max(1, *map(len, parities))
    return np.array([parity + (NO_QUBIT,) * (width - len(parity)) for parity in parities])
