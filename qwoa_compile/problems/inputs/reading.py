"""What the user said about some data, and what was assumed in reading it."""

import warnings
from dataclasses import replace
from typing import Any

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem

WARNING = "Warning: "
"""How a note starts when the assumption is as likely to be wrong as right."""


class Reading:
    """The options for one file or one call, under the names that `load` gives them."""

    def __init__(self, **options: Any) -> None:
        self.notes: list[str] = []
        self.used_options: set[str] = set()
        self._options = options

    def use(self, option: str, default: Any = None) -> Any:
        """The value of an option that only some data has a use for."""
        self.used_options.add(option)
        value = self._options.get(option)
        return default if value is None else value

    def assume(self, **options: Any) -> None:
        """Take the data's own word for the options that the user left open."""
        self._options |= {name: value for name, value in options.items() if self._options.get(name) is None}

    def note(self, assumption: str) -> None:
        if assumption not in self.notes:
            self.notes.append(assumption)

    def warn(self, doubt: str) -> None:
        self.note(WARNING + doubt)

    def noted(self, problem: Problem) -> Problem:
        """`problem` with the notes made so far."""
        return replace(problem, about=replace(problem.about, notes=(*self.notes, *problem.about.notes)))

    def finish(self, problem: Problem) -> Problem:
        """As `noted`, for a public function: unused options are refused, and warnings are also Python's own."""
        for name, value in self._options.items():
            if value and name not in self.used_options:
                raise InputError(f"`{name}` does not apply to this data. Leave it out.")
        problem = self.noted(problem)
        issue_warnings(problem, stacklevel=4)
        return problem


def issue_warnings(problem: Problem, stacklevel: int) -> None:
    for note in problem.about.notes:
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), stacklevel=stacklevel)
