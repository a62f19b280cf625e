"""QUBO and Ising models with terms of any order."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from qwoa_compile.errors import InputError
from qwoa_compile.ir.checks import listed
from qwoa_compile.ir.objective import Objective, Sense
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Integers
from qwoa_compile.problems.inputs.arrays import is_real, is_sparse, numbers
from qwoa_compile.problems.inputs.entries import vertex_of
from qwoa_compile.problems.inputs.labels import label_text, labels_of
from qwoa_compile.problems.inputs.reading import Reading
from qwoa_compile.problems.products import all_equal_to, spin_products

_SEQUENCES = list | tuple | frozenset


def has_other_orders(given: Any, key: str, n: Any, reading: Reading) -> bool:
    """Whether the couplings under `key` are neither a matrix nor a list of pairs, but hold terms of another order."""
    if isinstance(given, Mapping) and not is_sparse(given):
        orders = {len(_variables_in(name)) if isinstance(name, str | tuple) else 0 for name in given}
        has_sets = any(isinstance(name, frozenset) for name in given)
        return all(map(is_real, given.values())) and (has_sets or (bool(orders - {2}) and max(orders) > 0))
    if not isinstance(given, list | tuple) or not all(isinstance(row, list | tuple) and row for row in given):
        return False
    if given and all(len(row) == 2 and isinstance(row[0], _SEQUENCES) and is_real(row[1]) for row in given):
        return True
    lengths = {*map(len, given)}
    if max(lengths, default=0) < 4 or (key == "matrix" and isinstance(given[0], list)):
        return False
    if key != "edges" and lengths == {len(given)} and n in (None, len(given)):
        return False
    if not all(_are_variables(row[:-1]) for row in given):
        return False
    if key != "edges" and len(given) == max(lengths) and n in (None, len(given)):
        raise InputError(
            f"{key} may be a matrix with numbers left out, or terms of higher order. Complete the matrix, or give the "
            'terms as a dict {(i, j, k): weight}, or under the JSON key "terms".'
        )
    reading.note(f"Each row of {key} is a term: its variables, and then its weight.")
    return True


def _are_variables(cells: Sequence[Any]) -> bool:
    is_variable = (isinstance(cell, str) or (is_real(cell) and cell >= 0 and cell % 1 == 0) for cell in cells)
    return all(is_variable) and len({*cells}) == len(cells)


def _variables_in(name: Any) -> Sequence[Any]:
    """JSON has to write a tuple as text, such as "0,1,2"."""
    if isinstance(name, str):
        return [vertex_of(part) for part in name.strip("()[] ").split(",") if part.strip()]
    return sorted(name, key=label_text) if isinstance(name, frozenset) else name if isinstance(name, tuple) else [name]


def polynomial_model(
    linear: Any,
    given: Any,
    key: str,
    *,
    spins: bool,
    offset: float = 0,
    sense: Sense = "min",
    n: Any = None,
    names: Sequence[Any] | None = None,
) -> Problem:
    """Σ linear[i] · v_i + Σ weight · Π v + offset, over bits or spins v. `key` is what the caller called the terms."""
    terms = _terms(given, key)
    if isinstance(linear, Mapping) or labels_of(linear) is not None:
        terms = [([vertex_of(name)], _weight(value, "linear")) for name, value in linear.items()] + terms
        linear = None
    fields = None if linear is None else numbers(linear, "linear", (None if n is None else Integers(n, 2).n,))
    space, index, names = _numbering(
        [v for each, _ in terms for v in each], n if fields is None else len(fields), names
    )
    merged: dict[tuple[int, ...], float] = defaultdict(float, {(): float(numbers(offset, "offset", ()))})
    merged |= {} if fields is None else {(variable,): field for variable, field in enumerate(fields.tolist())}
    for variables, weight in terms:
        # x² = x for a bit, and s² = 1 for a spin.
        powers = Counter(index[label_text(variable)] for variable in variables)
        merged[tuple(sorted(variable for variable, power in powers.items() if power % 2 or not spins))] += weight
    products = [(variables, weight) for variables, weight in merged.items() if weight]
    if spins:
        return Problem(space, Objective(sense, spin_products(products)), About("ising", names, ("-1", "+1")))
    ones = all_equal_to((variables, [1] * len(variables), weight) for variables, weight in products)
    return Problem(space, Objective(sense, ones.terms()), About("qubo", names))


def _terms(given: Any, key: str) -> list[tuple[Sequence[Any], float]]:
    if isinstance(given, Mapping):
        return [(_variables_in(name), _weight(weight, f"{key}[{name}]")) for name, weight in given.items()]
    terms: list[tuple[Sequence[Any], float]] = []
    for place, row in enumerate(listed(key, given)):
        if not isinstance(row, list | tuple) or not row:
            raise InputError(f"{key}[{place}] is {row!r:.40}. List a term's variables and then its weight.")
        variables = list(row[0]) if len(row) == 2 and isinstance(row[0], _SEQUENCES) else row[:-1]
        terms.append((variables, _weight(row[-1], f"{key}[{place}]")))
    return terms


def _weight(value: Any, where: str) -> float:
    if not is_real(value):
        raise InputError(f"{where} has the weight {value!r:.40}. Use a number, without quotes.")
    return float(numbers(value, where, ()))


def _numbering(
    used: Sequence[Any], n: Any, names: Sequence[Any] | None
) -> tuple[Integers, dict[str, int], Sequence[str] | None]:
    """The space, each variable's place in it by its text, and the names. Variables are numbers from 0, or names."""
    texts, labels = list(dict.fromkeys(map(label_text, used))), None if names is None else list(map(label_text, names))
    are_numbers = all(map(is_real, used)) and not any(map(is_real, () if names is None else names))
    if not are_numbers:
        labels = texts if labels is None else labels
    if n is None:
        n = len(labels) if labels is not None else 1 + max((int(text) for text in texts if text.isdecimal()), default=0)
    space = Integers(n, 2)
    index = {str(label): place for place, label in enumerate(range(space.n) if are_numbers else labels or ())}
    for text in texts:
        if text not in index:
            advice = f"Use whole numbers from 0 to {space.n - 1}" if are_numbers else "Add it to names"
            raise InputError(f"A term has the variable {text:.40}. {advice}.")
    return space, index, labels
