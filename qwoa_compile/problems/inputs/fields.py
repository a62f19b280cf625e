"""The keys of a JSON object, under any of their usual spellings."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from qwoa_compile.errors import InputError

Fields = dict[str, Any]

_REMARKS = ("name", "title", "description", "comment", "comments", "note", "notes", "source", "metadata", "schema")


@dataclass(frozen=True)
class Keys:
    """The keys that an object may have, each with its other spellings."""

    required: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    optional: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __or__(self, other: "Keys") -> "Keys":
        return Keys({**self.required, **other.required}, {**self.optional, **other.optional})

    @property
    def spellings(self) -> dict[str, tuple[str, ...]]:
        return {**self.required, **self.optional}

    def name_of(self, key: str) -> str | None:
        """The name that `key` is a spelling of, in any letter case."""
        if key in self.spellings:
            return key
        names = (name for name, others in self.spellings.items() if _plain(key) in map(_plain, (name, *others)))
        return next(names, None)


COMMON_KEYS = Keys(
    optional={
        "problem": ("type", "kind"),
        "sense": (),
        "n": ("num_vertices", "num_nodes", "num_variables", "size"),
        "k": (),
        "names": ("variable_names", "labels", "nodes", "vertices", "cities"),
    }
)
"""The keys that every problem may have."""
PENALTY_KEY = Keys(optional={"penalty": ("penalties",)})


def _plain(key: str) -> str:
    return re.sub(r"[-_\s$]", "", key.lower())


def fields_of(entry: Any, keys: Keys, where: str = "") -> Fields:
    """`entry` under the names in `keys`, without its nulls and remarks. `where` is its path in the document."""
    if not isinstance(entry, dict):
        raise InputError(f"{where} is not an object. Write it as {{…}} with the keys {', '.join(keys.required)}.")
    names, prefix = list(keys.spellings), f"{where}." if where else ""
    found: Fields = {}
    for key, value in entry.items():
        name = keys.name_of(key)
        if name in found:
            raise InputError(f"{prefix}{key} gives {name} a second time. Keep one.")
        if name is None and _plain(key) not in _REMARKS and not key.startswith("_"):
            close = difflib.get_close_matches(key[:40].lower(), names, n=1)
            advice = f"Did you mean {close[0]}?" if close else f"Use {', '.join(names)}."
            raise InputError(f"{prefix}{key:.40} is an unknown key. {advice}")
        if name is not None and value is not None:
            found[name] = value
    for name in keys.required:
        if name not in found:
            raise InputError(f'{where or "The problem"} needs the key "{name}". Add it.')
    for name in ("n", "k"):
        if isinstance(found.get(name), float) and found[name].is_integer():
            found[name] = int(found[name])
    return found


def listed(fields: Fields, name: str, where: str = "") -> list[Any]:
    """The list under `name`, which is empty if the key is absent."""
    value = fields.get(name, [])
    if not isinstance(value, list):
        raise InputError(f"{where}{'.' * bool(where)}{name} is not a list. Write it as […].")
    return value


def names_in(fields: Fields, name: str = "names") -> list[str] | None:
    names = listed(fields, name)
    if not all(type(item) in (str, int) for item in names):
        raise InputError(f"{name} must hold text or whole numbers. Correct it.")
    return list(map(str, names)) if name in fields else None


def word(fields: Fields, name: str, meanings: Mapping[str, str]) -> Any:
    """The meaning of a value that is one of a few words, each known by how it starts."""
    if name not in fields:
        return None
    for start, meaning in meanings.items():
        if str(fields[name]).strip().lower().startswith(start):
            return meaning
    raise InputError(f"{name} is {fields[name]!r:.40}. Use {' or '.join(dict.fromkeys(meanings.values()))}.")


def truth(fields: Fields, name: str) -> bool | None:
    """The value of a key that is true, false or absent."""
    if not isinstance(value := fields.get(name), bool | None):
        raise InputError(f"{name} is {value!r:.40}. Use true or false.")
    return value
