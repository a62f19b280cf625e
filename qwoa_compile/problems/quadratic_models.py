"""What QUBO and Ising models share: linear and quadratic terms, over bits or over spins."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Objective, Sense, Term
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Integers
from qwoa_compile.ir.tables import Table
from qwoa_compile.problems.inputs import graphs
from qwoa_compile.problems.inputs.arrays import is_sparse, merge_pairs, names_of, numbers
from qwoa_compile.problems.inputs.entries import entries_of, holds_entries, vertex_of
from qwoa_compile.problems.inputs.fields import Fields, Keys, listed, names_in
from qwoa_compile.problems.inputs.labels import Labels, as_names, by_label, counting, labels_of, shared_labels
from qwoa_compile.problems.inputs.matrices import Matrix, matrix_of, with_zeros_for_blanks
from qwoa_compile.problems.inputs.pairs import Pairs
from qwoa_compile.problems.inputs.reading import Reading
from qwoa_compile.problems.polynomials import has_other_orders, polynomial_model

KEYS = Keys(
    optional={
        "matrix": ("q", "qubo"),
        "linear": ("h", "fields"),
        "quadratic": ("j", "couplings"),
        "edges": ("links",),
        "terms": ("polynomial",),
        "offset": ("constant",),
    }
)


def quadratic_model(
    linear: np.ndarray,
    pairs: np.ndarray,
    weights: np.ndarray,
    offset: float = 0,
    sense: Sense = "min",
    names: Sequence[str] | None = None,
    spins: bool = False,
) -> Problem:
    """Σ linear[i]·v_i + Σ weights[r]·v_i·v_j + offset over bits or spins v, with (i, j) = pairs[r]."""
    space = Integers(len(linear), 2)
    value = np.array([-1, 1] if spins else [0, 1])
    pairs = np.asarray(pairs, dtype=np.int64).reshape(-1, 2)
    loops = pairs[:, 0] == pairs[:, 1]
    tables = (
        Table.constant(float(numbers(offset, "offset", ()))),
        Table.each(linear, value),
        Table(pairs[loops, :1], weights[loops], value**2),
        Table(*merge_pairs(pairs[~loops], weights[~loops]), np.outer(value, value)),
    )
    about = About("ising", names_of(names), ("-1", "+1")) if spins else About("qubo", names_of(names))
    return Problem(space, Objective(sense, (Term(tuple(t for t in tables if not t.is_zero)),)), about)


def of_entries(entries: Pairs, *, spins: bool, sense: Sense = "min", offset: float = 0) -> Problem:
    """Each entry counts once, and those on the diagonal are the linear terms."""
    weights, diagonal = entries.weights_or_ones(), entries.loops()
    linear = np.bincount(entries.ends[diagonal, 0], weights[diagonal], entries.n)
    return quadratic_model(linear, entries.ends[~diagonal], weights[~diagonal], offset, sense, entries.names, spins)


def entries_in(matrix: Matrix, reading: Reading) -> Pairs:
    entries = matrix.entries(matrix.values if is_sparse(matrix.values) else with_zeros_for_blanks(matrix.values))
    rows, columns = entries.ends.T
    if (rows < columns).any() and (rows > columns).any():
        reading.note("Both triangles count, so a symmetric matrix gives each pair twice its entry.")
    return entries


def of_json(fields: Fields, reading: Reading, *, spins: bool) -> Problem:
    given = [key for key in ("matrix", "quadratic", "edges", "terms") if key in fields]
    if len(given) > 1 or not (given or "linear" in fields):
        raise InputError(
            f"Give either {'J' if spins else 'matrix'} (n × n), edges (each [i, j, weight]) or terms (any order)."
        )
    key = given[0] if given else "edges"
    names = None if names_in(fields) is None else listed(fields, "names")
    return of_terms(
        fields.get("linear"),
        fields.get(key, []),
        key,
        reading,
        spins=spins,
        offset=fields.get("offset", 0),
        n=fields.get("n"),
        names=names,
        from_zero=True,
    )


def of_terms(
    linear: Any,
    quadratic: Any,
    key: str,
    reading: Reading,
    *,
    spins: bool,
    offset: float = 0,
    sense: Sense = "min",
    n: Any = None,
    names: Sequence[Any] | None = None,
    from_zero: bool = False,
) -> Problem:
    """A model from terms in any spelling. `key` is what the caller called `quadratic`, and the rest is `numbered`'s."""
    name, labelled = "h" if key == "j" else "linear", isinstance(linear, Mapping) or labels_of(linear) is not None
    if linear is not None and not labelled and n is None:
        n = len(numbers(linear, name, (None,)))
    if key == "terms" or has_other_orders(quadratic, key, n, reading):
        return polynomial_model(linear, quadratic, key, spins=spins, offset=offset, sense=sense, n=n, names=names)
    if graphs.is_graph_object(quadratic):
        graph = graphs.of_object(quadratic)
        pairs, linear = _matched(graph.weighted_edges(reading), linear, name, graph.edges.names, None)
        pairs = pairs if names is None else replace(pairs, names=names_of(names))
    elif not _lists_entries(quadratic, key, n, reading):
        pairs = entries_in(matrix_of(quadratic, key, reading, names), reading)
        if n not in (None, pairs.n):
            raise InputError(f"{key} has shape {pairs.n} × {pairs.n}. Give {n!r:.20} × {n!r:.20}.")
        pairs, linear = _matched(pairs, linear, name, labels_of(quadratic) or labels_of(quadratic, 1), names)
    elif labelled:
        pairs, linear = _numbered_together(linear, quadratic, key, reading, n, names, from_zero)
    else:
        pairs = graphs.of_entries(quadratic, key, n, names, from_zero).weighted_edges(reading)
    if spins and pairs.loops().any():
        if linear is None:
            reading.note("The diagonal is read as the fields h.")
            return of_entries(pairs, spins=True, sense=sense, offset=offset)
        reading.note("Couplings of a spin to itself are constants. Fields belong in h.")
    linear = np.zeros(pairs.n) if linear is None else numbers(linear, name, (pairs.n,))
    return quadratic_model(linear, pairs.ends, pairs.weights_or_ones(), offset, sense, pairs.names, spins)


def _numbered_together(
    linear: Any, quadratic: Any, key: str, reading: Reading, n: Any, names: Sequence[Any] | None, from_zero: bool
) -> tuple[Pairs, np.ndarray]:
    """Entries and labelled linear terms, in one numbering. Names come in `linear`'s order, except in JSON."""
    entries = entries_of(quadratic, key)
    given = graphs.weights_in([entry.attributes for entry in entries], "edge", reading)
    weights = np.ones(len(entries)) if given is None else given
    couplings = [(u, v, weight) for (u, v, _), weight in zip(entries, weights, strict=True)]
    fields = [(vertex_of(label), vertex_of(label), value) for label, value in linear.items()]
    listing = couplings + fields if from_zero else fields + couplings
    both = graphs.of_entries(listing, key, n, names, from_zero).weighted_edges(reading)
    is_linear = np.roll(np.arange(len(listing)) < len(fields), len(couplings) * from_zero)
    weights = both.weights_or_ones()
    linear = np.bincount(both.ends[is_linear, 0], weights[is_linear], both.n)
    pairs = replace(both, ends=both.ends[~is_linear], weights=weights[~is_linear])
    return pairs, linear


def _matched(pairs: Pairs, linear: Any, name: str, own: Labels, names: Sequence[Any] | None) -> tuple[Pairs, Any]:
    """A matrix's entries and its linear terms, in the same order. `own` are the matrix's labels."""
    given, numbers_from_zero = labels_of(linear), counting(pairs.n)
    if own is None and given is not None and set(given) <= set(numbers_from_zero):
        labels: Labels = numbers_from_zero
    else:
        labels = shared_labels(names, own or (given if names is None else None))
    if isinstance(linear, Mapping):
        linear = dict.fromkeys(labels or (), 0) | dict(zip(given or (), linear.values(), strict=True))
    return replace(pairs, names=as_names(names, labels)), by_label(linear, name, labels)


def _lists_entries(quadratic: Any, key: str, n: Any, reading: Reading) -> bool:
    """Three rows of three numbers may be a matrix or three entries (i, j, weight)."""
    if key == "edges":
        return True
    found = holds_entries(quadratic, n if isinstance(n, int) else None)
    if found is not False and isinstance(quadratic, list | tuple) and {*map(_length, quadratic)} == {2}:
        return False  # A coupling needs its weight.
    if found and key == "matrix" and isinstance(quadratic, list) and quadratic and isinstance(quadratic[0], list):
        reading.note("The rows do not make a square, so each is read as an entry [i, j, weight].")
    if found is not None:
        return found
    as_matrix = 'a NumPy array, or the JSON key "matrix"'
    as_entries = 'a dict {(i, j): weight}, or the JSON key "edges"'
    if key == "matrix" and not isinstance(quadratic[0], tuple):
        reading.note(f"The three rows are read as a matrix. For entries [i, j, weight], use {as_entries}.")
        return False
    if key != "matrix" and all(i != j for i, j, _ in quadratic):
        reading.note(f"The three rows of couplings are read as [i, j, weight]. For a 3 × 3 matrix, use {as_matrix}.")
        return True
    raise InputError(
        f"{key} may be a 3 × 3 matrix or three entries (i, j, weight). For a matrix, use {as_matrix}. For entries, use "
        f"{as_entries}."
    )


def _length(row: Any) -> int | None:
    return len(row) if isinstance(row, list | tuple) else None
