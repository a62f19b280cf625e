"""The machine that a physical estimate is for."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from numbers import Real
from typing import Any

from qwoa_compile.display import Displayed
from qwoa_compile.errors import InputError

_THRESHOLD = 0.01
_NANOSECOND = 1e-9


@dataclass(frozen=True, repr=False)
class Hardware(Displayed):
    """Physical qubits under a surface code. The defaults are typical of superconducting ones.

    Args:
        error_rate: The error of every physical gate and measurement, below the code's threshold of 0.01.
        one_qubit_time: The seconds that a one-qubit gate takes. Times are rounded to whole nanoseconds.
        two_qubit_time: The seconds that a two-qubit gate takes.
        measurement_time: The seconds that a measurement takes.
        error_budget: The chance that a shot may fail, from logical errors, magic states and synthesis together.
    """

    error_rate: float = 1e-3
    one_qubit_time: float = 50e-9
    two_qubit_time: float = 50e-9
    measurement_time: float = 100e-9
    error_budget: float = 0.01

    def __post_init__(self) -> None:
        for field in fields(self):
            if not isinstance(value := getattr(self, field.name), Real):
                raise InputError(f"`{field.name}` is {value!r}. Use a number.")
            object.__setattr__(self, field.name, float(value))
        if not 0 < self.error_rate < _THRESHOLD:
            raise InputError(
                f"`error_rate` is {self.error_rate:g}. Use a number above 0 and below the surface code's threshold of "
                f"{_THRESHOLD}, such as 0.001."
            )
        if not 0 < self.error_budget < 1:
            raise InputError(f"`error_budget` is {self.error_budget:g}. Use a number between 0 and 1, such as 0.01.")
        for what, seconds in zip(("one-qubit gate", "two-qubit gate", "measurement"), self._times, strict=True):
            if not _NANOSECOND <= seconds < 1:
                raise InputError(
                    f"A {what} cannot take {seconds:g} s. Give seconds, from 1e-9 to below 1, such as 50e-9."
                )

    @property
    def _times(self) -> tuple[float, float, float]:
        return self.one_qubit_time, self.two_qubit_time, self.measurement_time

    @property
    def nanoseconds(self) -> list[int]:
        """The times of a one-qubit gate, a two-qubit gate and a measurement."""
        return [round(seconds / _NANOSECOND) for seconds in self._times]

    def _summary(self) -> Mapping[str, Any]:
        return asdict(self)
