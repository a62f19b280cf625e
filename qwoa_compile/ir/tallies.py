"""Tallies, the integer sums behind counts and loads, and the functions of them that terms may use."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.checks import instance, listed, pairs, real_number, set_fields, tally_number
from qwoa_compile.ir.tables import ByContent, Table, sum_tables
from qwoa_compile.limits import MAX_NESTING, MAX_TALLY_BITS, check_limit


class Indicator(NamedTuple):
    """A summand of a tally: `weight` where `flag` holds, else 0."""

    weight: int
    flag: "Exceeds"


class TallyBounds(NamedTuple):
    """The least and the greatest value that a tally's register holds."""

    low: int
    high: int


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Tally(ByContent):
    """An integer: a sum of integer tables, plus integer multiples of indicators of other tallies.

    A circuit computes it into a register of ancillas, and uncomputes it after the phase.

    Args:
        tables: Tables whose weights and values are whole numbers.
        indicators: Pairs (weight, flag) of a whole number and an `Exceeds`. Each adds its weight where its flag holds.

    Example:
        The load of three bits that weigh 2, 3 and 4 is `Tally([Table.each([2, 3, 4], [0, 1])])`.
    """

    tables: tuple[Table, ...]
    indicators: tuple[Indicator, ...]

    def __init__(self, tables: Iterable[Table] = (), indicators: Iterable[tuple[int, "Exceeds"]] = ()) -> None:
        summands = tuple(
            Indicator(tally_number("An indicator's weight", weight), instance("An indicator's flag", flag, Exceeds))
            for weight, flag in pairs("A tally's `indicators`", indicators, "(weight, Exceeds)")
        )
        set_fields(self, tables=listed("A tally's `tables`", tables, Table), indicators=summands)
        if any((table.weights % 1).any() or (table.values % 1).any() for table in self.tables):
            raise InputError("A tally holds a fraction. Scale its tables to whole numbers.")
        check_limit(self.depth, MAX_NESTING, "levels of tallies")
        bits = max(abs(end) for end in self.bounds).bit_length()
        check_limit(bits, MAX_TALLY_BITS, "bits in a tally", "Use coarser units.")

    def __repr__(self) -> str:
        # A nested tally that recurs is named where it first appears. Written out each time, a long division's
        # remainders would double in length with every digit.
        uses = Counter(flag.tally for tally in in_dependency_order([self]) for _, flag in tally.indicators)
        names: dict[Tally, str] = {}

        def written(tally: Tally) -> str:
            if tally in names:
                return names[tally]
            flags = [f"({w}, Exceeds({written(flag.tally)}, {flag.threshold}))" for w, flag in tally.indicators]
            text = f"Tally({list(tally.tables)}" + (f", [{', '.join(flags)}])" if flags else ")")
            if uses[tally] < 2:
                return text
            names[tally] = f"tally_{len(names)}"
            return f"({names[tally]} := {text})"

        return written(self)

    @cached_property
    def depth(self) -> int:
        """1 for a tally of tables alone, and one more for each level of indicators."""
        return 1 + max((flag.tally.depth for _, flag in self.indicators), default=0)

    @cached_property
    def bounds(self) -> TallyBounds:
        """No solution's tally lies outside these, ends included."""
        ends = [table.bounds() for table in self.tables] + [(min(0, w), max(0, w)) for w, _ in self.indicators]
        return TallyBounds(int(sum(low for low, _ in ends)), int(sum(high for _, high in ends)))

    def evaluate(self, solutions: np.ndarray, known: dict["Tally", np.ndarray] | None = None) -> np.ndarray:
        """The tally at some solutions.

        Args:
            solutions: An integer array, with a solution in each row.
            known: A cache of tallies at those same solutions, which this call adds to.

        Returns:
            A whole number for each solution.
        """
        known = {} if known is None else known
        if self not in known:
            total = sum_tables(self.tables, solutions).astype(np.int64)
            for weight, flag in self.indicators:
                total += weight * (flag.tally.evaluate(solutions, known) > flag.threshold)
            known[self] = total
        return known[self]

    def _content(self) -> Iterable[bytes]:
        yield from (table.digest for table in self.tables)
        yield from (f"{weight},{flag.threshold}".encode() + flag.tally.digest for weight, flag in self.indicators)


@dataclass(frozen=True)
class _Comparison:
    tally: Tally
    threshold: int

    def __post_init__(self) -> None:
        name = type(self).__name__
        instance(f"The `tally` of {name}", self.tally, Tally)
        set_fields(self, threshold=tally_number(f"The `threshold` of {name}", self.threshold))


class Exceeds(_Comparison):
    """A factor that is 1 where tally > threshold, else 0.

    Args:
        tally: The integer to compare.
        threshold: The greatest value at which the factor is 0.
    """

    def of(self, counts: np.ndarray) -> np.ndarray:
        """The factor at each of the tally's values `counts`."""
        return (counts > self.threshold).astype(float)


class Excess(_Comparison):
    """The factor max(0, tally − threshold).

    Args:
        tally: The integer to compare.
        threshold: The greatest value at which the factor is 0.
    """

    def of(self, counts: np.ndarray) -> np.ndarray:
        """The factor at each of the tally's values `counts`."""
        return np.maximum(0, counts - self.threshold).astype(float)


@dataclass(frozen=True, init=False)
class Lookup:
    """A factor that is any function of a tally. Its circuit grows with the tally's range, so it suits counts.

    Args:
        tally: The function's argument.
        values: The function at each whole number from `tally.bounds.low` to `tally.bounds.high`.
    """

    tally: Tally
    values: tuple[float, ...]

    def __init__(self, tally: Tally, values: Iterable[float]) -> None:
        low, high = instance("The `tally` of Lookup", tally, Tally).bounds
        entries = tuple(real_number("A lookup's value", value) for value in listed("A lookup's `values`", values))
        if len(entries) != high - low + 1:
            raise InputError(f"A lookup on a tally from {low} to {high} needs {high - low + 1} finite values.")
        set_fields(self, tally=tally, values=entries)

    def of(self, counts: np.ndarray) -> np.ndarray:
        """The factor at each of the tally's values `counts`."""
        return np.asarray(self.values)[counts - self.tally.bounds.low]


Factor = Exceeds | Excess | Lookup


def in_dependency_order(tallies: Iterable[Tally]) -> list[Tally]:
    """`tallies` and those they are made from, each once and after its ingredients."""
    ordered: dict[Tally, None] = {}

    def visit(tally: Tally) -> None:
        if tally not in ordered:
            for _, flag in tally.indicators:
                visit(flag.tally)
            ordered[tally] = None

    for tally in tallies:
        visit(tally)
    return list(ordered)
