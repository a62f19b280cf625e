"""NumPy's numbers as Python's."""

from typing import Any

import numpy as np


def python_number(value: Any) -> Any:
    """`value`, unless it is a NumPy scalar. Those overflow at 2⁶³, which counts exceed, and JSON refuses them."""
    return value.item() if isinstance(value, np.generic) else value


def use_python_numbers(record: object, *names: str) -> None:
    """Apply `python_number` to those fields of a frozen dataclass."""
    for name in names:
        object.__setattr__(record, name, python_number(getattr(record, name)))
