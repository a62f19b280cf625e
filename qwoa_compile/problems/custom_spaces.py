"""The space of a custom problem, from the keys that JSON and Python share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.spaces import Arrangements, Integers, Permutations, Product, Space, Subsets
from qwoa_compile.problems.inputs.fields import COMMON_KEYS, Keys, fields_of, word

_KINDS = {"int": "integers", "perm": "permutations", "sub": "subsets", "arr": "arrangements"}
_FACTOR_KEYS = Keys(
    optional={
        "space": ("kind", "type"),
        "n": COMMON_KEYS.optional["n"],
        **dict.fromkeys(("k", "choose", "counts", "time_scale"), ()),
    }
)


def space_of(keys: Mapping[str, Any]) -> Space:
    """The space that the keys space, n, k, choose and counts describe. Any that it does not need must agree with it."""
    given = {key: _whole(value) for key, value in keys.items() if value is not None}
    space, needed = _built(given)
    for key in ("choose", "counts"):
        if key in given and key not in needed:
            raise InputError(f"`{key}` does not apply to {space.kind}. Leave it out, or check `space`.")
    if "n" in given and "n" not in needed and (np.ndim(given["n"]) or given["n"] != space.n):
        raise InputError(
            f"n is {given['n']!r:.40}, but the space has {space.n} variables. Correct it, or leave it out."
        )
    k = given.get("k")
    if k is not None and "k" not in needed and (list(k) != list(space.sizes) if np.iterable(k) else k != space.k):
        raise InputError(f"{space.kind.capitalize()} of {space.n} take {space.k} values, not {k!s:.40}. Leave `k` out.")
    return space


def _built(given: Mapping[str, Any]) -> tuple[Space, Sequence[str]]:
    """The space, and the keys that it was built from."""
    named = given.get("space")
    if isinstance(named, Space):
        return named, ()
    if isinstance(named, list | tuple | dict):
        return _product([named] if isinstance(named, dict) else named), ()
    default = "subsets" if "choose" in given else "arrangements" if "counts" in given else "integers"
    kind = word(dict(given), "space", _KINDS) or default
    if kind == "arrangements":
        return Arrangements(_required(given, "counts", "Say how often each value appears")), ("counts",)
    if kind == "integers" and isinstance(given.get("k"), list | tuple | np.ndarray):
        return Integers(given.get("n", len(given["k"])), given["k"]), ("n", "k")
    n = _required(given, "n", "Say how many variables there are")
    if kind == "permutations":
        return Permutations(n), ("n",)
    if kind == "subsets":
        return Subsets(n, _required(given, "choose", "Say how many of the bits are 1")), ("n", "choose")
    return Integers(n, _required(given, "k", "Say how many values a variable takes")), ("n", "k")


def _product(factors: Sequence[Any]) -> Space:
    spaces, scales = [], list[Any]()
    for place, factor in enumerate(factors):
        if not isinstance(factor, Space | dict):
            raise InputError(f'space[{place}] is {factor!r:.40}. Write it like {{"space": "permutations", "n": 3}}.')
        fields = {"space": factor} if isinstance(factor, Space) else fields_of(factor, _FACTOR_KEYS, f"space[{place}]")
        scales.append(fields.pop("time_scale", 1.0))
        try:
            spaces.append(space_of(fields))
        except InputError as error:
            raise InputError(f"space[{place}] is wrong: {error}") from None
    return spaces[0] if scales == [1] else Product(spaces, scales)


def _required(given: Mapping[str, Any], key: str, advice: str) -> Any:
    if key not in given:
        raise InputError(f"`{key}` is missing. {advice}.")
    return given[key]


def _whole(value: Any) -> Any:
    """Some JSON writers put 4.0 for 4."""
    if isinstance(value, list):
        return list(map(_whole, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value
