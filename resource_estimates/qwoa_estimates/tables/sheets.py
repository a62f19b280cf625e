"""Tables that know no format."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

BOUND_NOTE = "≤ marks an upper bound."
_TIME_UNITS = {"years": 365.25 * 86400, "days": 86400, "h": 3600, "min": 60, "s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}


@dataclass(frozen=True)
class AtMost:
    """An upper bound."""

    value: int


@dataclass(frozen=True)
class Duration:
    """A time, shown in the largest unit that it fills."""

    seconds: float

    def text(self) -> str:
        unit = next((unit for unit, size in _TIME_UNITS.items() if self.seconds >= size * 0.9995), "ns")
        return f"{plain(float(self.seconds / _TIME_UNITS[unit]))} {unit}"


@dataclass(frozen=True)
class Math:
    """A sympy expression, or with `order` the class O(expression)."""

    expression: Any
    order: bool = False

    def text(self) -> str:
        text = str(self.expression).replace("**", "^").replace("Max(", "max(")
        return f"O({text})" if self.order else text

    def latex(self) -> str:
        from sympy import latex

        # TeX breaks a line inside plain brackets, and never inside \left and \right.
        text = latex(self.expression, long_frac_ratio=3).replace(r"\left", "").replace(r"\right", "")
        return f"O({text})" if self.order else text


Cell = str | int | float | bool | AtMost | Duration | Math | None


@dataclass(frozen=True)
class Sheet:
    """Strings are plain text wherever they are, so a name from a user's file is never read as markup."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()

    def numeric_columns(self) -> list[bool]:
        return [
            any(type(row[place]) in (int, float, AtMost, Duration) for row in self.rows)
            for place in range(len(self.headers))
        ]


def depth_cell(depth: int | None, exact: bool) -> Cell:
    return depth if exact or not depth else AtMost(depth)


def bound_notes(lines: Sequence[Sequence[Cell]]) -> list[str]:
    return [BOUND_NOTE] * any(isinstance(cell, AtMost) for line in lines for cell in line)


def plain(cell: Cell) -> str:
    """A cell as one line of text with no control codes."""
    if cell is None:
        return "-"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int):
        return f"{cell:,}"
    if isinstance(cell, float):
        return f"{cell:,.0f}" if 100 <= cell < 1e15 else f"{cell:.3g}"
    if isinstance(cell, AtMost):
        return f"≤ {cell.value:,}"
    if isinstance(cell, Math | Duration):
        return cell.text()
    return "".join(character if character.isprintable() else "?" for character in cell)
