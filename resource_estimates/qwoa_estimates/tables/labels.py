"""Saying what each row of a table or a plot is."""

from collections.abc import Iterable
from typing import Any

from qwoa_compile.ir.spaces import Permutations
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.counts.estimates import Estimate
from qwoa_estimates.tables.sheets import Cell, plain

_NO_BUDGET = "default"
_GO_WITHOUT_SAYING = {"optimizer": CircuitOptions.optimizer, "goal": CircuitOptions.optimize, "budget": _NO_BUDGET}
_IN_TITLES = {"problem": "{}", "goal": "goal {}", "budget": "up to {} ancillas"}
_IN_TITLES |= {key: "{} " + key for key in ("construction", "mixer", "optimizer")}


class Labels:
    """Whatever all rows share goes in the title, and the rest in columns, as do those named in `always`."""

    def __init__(self, rows: Iterable[Estimate], always: Iterable[str] = ()) -> None:
        rows = list(rows)
        facts = [self._facts(row) for row in rows]
        varying = [key for key in facts[0] if len({each[key] for each in facts} - {None}) > 1]
        varying += ["k"] * (len({row.subject.space_type for row in rows}) > 1 and "k" not in varying)
        self.headers = [key for key in facts[0] if key in (*varying, "encoding", *always)]
        shared = {key: value for each in facts for key, value in each.items() if value is not None}
        self.shared = ", ".join(
            _IN_TITLES.get(key, key + "={}").format(plain(value) if key == "budget" else value)
            for key, value in shared.items()
            if key not in self.headers and value != _GO_WITHOUT_SAYING.get(key)
        )

    def of(self, row: Estimate) -> list[Cell]:
        facts = self._facts(row) | {"k": row.subject.k}
        return [facts[key] for key in self.headers]

    def name(self, row: Estimate, without: Iterable[str] = ()) -> str:
        """The row's columns in words."""
        return ", ".join(
            f"{key}={value}" if len(key) == 1 else f"{key} {value}" if key in ("goal", "budget") else str(value)
            for key, value in zip(self.headers, self.of(row), strict=True)
            if value is not None and key not in without
        )

    @staticmethod
    def _facts(row: Estimate) -> dict[str, Any]:
        subject, options = row.subject, row.subject.options
        return {
            "problem": subject.name,
            "n": subject.n,
            "k": None if subject.space_type is Permutations else subject.k,
            "p": subject.p,
            "encoding": options.encoding,
            "construction": options.construction,
            "mixer": subject.mixer,
            "goal": options.optimize,
            "budget": _NO_BUDGET if options.ancillas is None else options.ancillas,
            "optimizer": options.optimizer if row.compiled else None,
        }
