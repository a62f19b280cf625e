"""What a user can say about a file. It imports nothing heavy, as the command line's help lists these names."""

from dataclasses import dataclass
from typing import Literal, get_args

from qwoa_compile.errors import InputError
from qwoa_compile.problems.registry import problem_name
from qwoa_compile.readers.registry import FORMATS

Sense = Literal["min", "max"]
Numbering = Literal["0", "1", "names"]
Repeats = Literal["add", "once"]
DecimalMark = Literal["point", "comma"]
_CHOICES = {
    "format": tuple(FORMATS),
    "sense": get_args(Sense),
    "numbering": get_args(Numbering),
    "repeats": get_args(Repeats),
    "decimal": get_args(DecimalMark),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `load`, one for each flag of the same name. `None` leaves the choice to the file."""

    problem: str | None = None
    format: str | None = None
    sense: Sense | None = None
    k: int | None = None
    align_cluster_means: bool = False
    complement: bool = False
    instance: int | None = None
    numbering: Numbering | None = None
    repeats: Repeats | None = None
    header: bool | None = None
    diagonal: bool | None = None
    columns: str | None = None
    decimal: DecimalMark | None = None
    charset: str | None = None
    weight: str | None = None
    sheet: str | None = None
    directed: bool | None = None
    fix_first_city: bool | None = None
    structure: bool | None = None
    zero_is_absent: bool = False

    @property
    def implied_problem(self) -> str | None:
        """The problem asked for, where a file holds bare numbers. `k` alone asks for k-means."""
        return self.problem or (None if self.k is None else "kmeans")

    def __post_init__(self) -> None:
        if self.problem is not None:
            object.__setattr__(self, "problem", problem_name(self.problem))
        if self.columns is not None and not isinstance(self.columns, str):
            object.__setattr__(self, "columns", ",".join(map(str, self.columns)))
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                if str(value).lower() not in choices:
                    raise InputError(f"`{name}` is {value!r}. Use one of {', '.join(choices)}.")
                object.__setattr__(self, name, str(value).lower())
