"""Parsing JSON, and finding the line of a value in it.

NaN and Infinity are let through, as Python writes them for a matrix's gaps. A builder refuses them anywhere else.
"""

import json
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_NESTING, check_limit, check_memory
from qwoa_compile.readers.source import LineError, Source

_STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?'
_GAP = re.compile(r"[\s,:]*")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
# Short numbers in short lists, the worst case, take about this much as Python objects.
_BYTES_A_CHARACTER = 24


def parse_json(source: Source) -> Any:
    if source.json_document is None:
        source.json_document = _parsed(source)
    return source.json_document


def _parsed(source: Source) -> Any:
    text = source.text
    check_memory(_BYTES_A_CHARACTER * len(text), "Reading this JSON", "Use a smaller instance.")
    brackets = np.frombuffer(re.sub(_STRING, "", text).encode().translate(None, _NOT_BRACKETS), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    check_limit(int(steps.cumsum(dtype=np.int32).max(initial=0)), MAX_NESTING, "levels of nesting", "Flatten the JSON.")

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for key, value in pairs:
            if key in entries:
                raise InputError(f"The key {key!r:.40} appears twice in one object. Keep one.")
            entries[key] = value
        return entries

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        advice = "The file may be cut short" if error.pos >= len(text.rstrip()) else "Correct it"
        advice += ", or name its character set with `charset`" * source.charset_guessed
        raise LineError(error.lineno, f"Invalid JSON at column {error.colno} ({error.msg}). {advice}.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("A number has thousands of digits. Use ordinary numbers.") from None


def refuse_gaps(source: Source) -> None:
    """For a document in which NaN and Infinity can mean nothing."""
    for found in re.finditer(f"{_STRING}|NaN|Infinity", source.text):
        if found[0][0] != '"':
            raise LineError(source.line_at(found.start()), f"{found[0]} is not a finite number. Replace it with one.")


def line_of(source: Source, path: Sequence[str | int], same_key: Callable[[str, str], bool]) -> int | None:
    """The line of the value at `path` in valid JSON, or of as much of `path` as exists."""
    text, skip = source.text, json.JSONDecoder().raw_decode

    def after_gap(offset: int) -> int:
        return offset + len(_GAP.match(text, offset)[0])  # type: ignore[index]

    def child(start: int, step: str | int) -> int | None:
        if text[start] != ("{" if isinstance(step, str) else "["):
            return None
        offset, place = after_gap(start + 1), 0
        while text[offset] not in "]}":
            if isinstance(step, str):
                key, end = skip(text, offset)
                offset = after_gap(end)
            if same_key(key, step) if isinstance(step, str) else place == step:
                return offset
            offset, place = after_gap(skip(text, offset)[1]), place + 1
        return None

    found = None
    for step in path:
        if (inner := child(after_gap(0) if found is None else found, step)) is None:
            break
        found = inner
    return None if found is None else source.line_at(found)
