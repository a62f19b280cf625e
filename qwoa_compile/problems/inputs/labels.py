"""Dicts and pandas objects, which are matched by label and not by position.

Labels are compared as text, as JSON keys and the headings of a CSV file are never numbers.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.problems.inputs.arrays import is_sparse

Labels = Sequence[str] | None
"""None stands for items that are only numbered, from 0."""


def is_frame(values: object) -> bool:
    return hasattr(values, "iloc") and hasattr(values, "columns")


def _is_dict(values: object) -> bool:
    return isinstance(values, Mapping) and not is_sparse(values)  # SciPy has a sparse matrix that is a dict.


def label_text(label: object) -> str:
    """A label as text: the same for Python's numbers and NumPy's, and for a tuple and JSON's list."""
    if isinstance(label, tuple | list):
        return f"({', '.join(repr(part) if isinstance(part, str) else label_text(part) for part in label)})"
    return str(int(label)) if isinstance(label, float | np.floating) and label.is_integer() else str(label)


def counting(n: int) -> list[str]:
    return [str(number) for number in range(n)]


def are_numbers_from_zero(labels: Sequence[str]) -> bool:
    """Whether the labels are 0 to n − 1, in any order."""
    return set(labels) == set(counting(len(labels)))


def labels_of(values: Any, axis: int = 0) -> Labels:
    """The labels along one axis of a dict, a dict of dicts or a pandas object. pandas' default index is none."""
    if _is_dict(values):
        return labels_of(next(iter(values.values()), None)) if axis else list(map(label_text, values))
    if not hasattr(values, "iloc") or axis >= values.ndim:
        return None
    labels = list(map(label_text, values.axes[axis]))
    return None if labels == counting(len(labels)) else labels


def shared_labels(names: Iterable[object] | None, *found: Labels) -> Labels:
    """The order to match some arguments in: that of `names` if they are the labels, else of the first that has any."""
    labels = next((labels for labels in found if labels is not None), None)
    given = None if names is None else list(map(label_text, names))
    if labels is None or (given is not None and set(given) == set(labels)):
        return given
    return counting(len(labels)) if are_numbers_from_zero(labels) else labels


def as_names(names: Iterable[object] | None, labels: Labels) -> tuple[str, ...] | None:
    """The names to show: those given, or else labels that are more than a count."""
    if names is not None:
        return tuple(map(label_text, names))
    return None if labels is None or list(labels) == counting(len(labels)) else tuple(labels)


def places(own: Sequence[str], wanted: Sequence[str], name: str) -> list[int]:
    """Where each of `wanted` is among `own`, which must be the same labels."""
    if list(own) == list(wanted):
        return list(range(len(own)))
    index = {label: place for place, label in enumerate(own)}
    if len(index) < len(own) or len(set(wanted)) < len(wanted):
        raise InputError(f"{name} cannot be matched by label, as a label appears twice. Make them differ.")
    for label in wanted:
        if label not in index:
            raise InputError(f"{name} has nothing labelled {label!r:.40}. Add it, or give a list to match by position.")
    for label in sorted(index.keys() - set(wanted)):
        raise InputError(f"{name} has the label {label!r:.40}, which the rest of the data lacks. Correct or remove it.")
    return [index[label] for label in wanted]


def by_label(values: Any, name: str, *axes: Labels) -> Any:
    """`values` without labels, each of its labelled axes in the order of `axes`."""
    if not axes or not (_is_dict(values) or hasattr(values, "iloc")):
        return values
    if isinstance(values, Mapping):
        rows = list(values.values())
        order = places(labels_of(values) or [], axes[0], name) if axes[0] is not None else range(len(rows))
        return [by_label(rows[place], name, *axes[1:]) for place in order]
    array = values.to_numpy(dtype=object, na_value=None) if values.isna().to_numpy().any() else values.to_numpy()
    for axis, wanted in enumerate(axes):
        if wanted is not None and (own := labels_of(values, axis)) is not None:
            array = array.take(places(own, wanted, name), axis)
    return array
