"""Shots taken elsewhere, read out of each SDK's results in that SDK's own bit order."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from qwoa_backends.targets.sdk_types import is_instance
from qwoa_compile.errors import InputError

BitOrder = Literal["qiskit", "braket", "cirq", "pytket"]
"""Whose order bare bits are in. Qiskit writes bit 0 last, and the others write it first."""

_KEY = "c"
_BELONGS = "Check that the shots are this circuit's, with the measurements that it came with and no others."


class Outcomes(NamedTuple):
    """The last arguments of `decoding.decode`."""

    measured_qubits: Sequence[int]
    bits: np.ndarray
    counts: np.ndarray | None = None
    shots: int | None = None


def read_outcomes(result: Any, qubits: Sequence[int], bit_order: BitOrder | None) -> Outcomes:
    """The outcomes in `result`, for a circuit whose bit i measures `qubits[i]`."""
    if bit_order is not None and bit_order not in get_args(BitOrder):
        raise InputError(f"There is no `bit_order` {bit_order!r}. Use one of {', '.join(get_args(BitOrder))}.")

    def owned_by(sdk: BitOrder) -> BitOrder:
        if bit_order not in (None, sdk):
            raise InputError(f"The shots are from {sdk}, and `bit_order` is {bit_order!r}. Leave it out.")
        return sdk

    if is_instance(result, "braket.tasks", "GateModelQuantumTaskResult"):
        owned_by("braket")
        return _from_braket(result, qubits)
    if is_instance(result, "cirq", "Result"):
        return _from_bare(_register(result.measurements), qubits, owned_by("cirq"))
    if is_instance(result, "pytket.backends.backendresult", "BackendResult"):
        return _from_bare(_pytket_counts(result, len(qubits)), qubits, owned_by("pytket"))
    if (counts := _qiskit_counts(result)) is not None:
        return _from_bare(counts, qubits, owned_by("qiskit"))
    return _from_bare(result, qubits, bit_order)


def _register(registers: Mapping[str, Any]) -> Any:
    """The register that our circuits measure into. Any other could hold the qubits in any order."""
    if _KEY not in registers:
        raise InputError(f"The result has no measurement named {_KEY!r}. {_BELONGS}")
    return registers[_KEY]


def _only(entries: Sequence[Any], how: str) -> Any:
    if len(entries) != 1:
        raise InputError(f"The result holds {len(entries)} runs. Decode one at a time, as in {how}.")
    return entries[0]


def _qiskit_counts(result: Any) -> Mapping[str, int] | None:
    """None if `result` is not Qiskit's."""
    if is_instance(result, "qiskit.result", "Result"):
        _only(result.results, "result.get_counts(0)")
        if "counts" not in result.data(0):
            raise InputError(f"The result has no counts. {_BELONGS}")
        return result.get_counts(0)
    if is_instance(result, "qiskit.primitives", "PrimitiveResult"):
        result = _only(result, "result[0]")
    if is_instance(result, "qiskit.primitives", "PubResult"):
        result = result.data
    if is_instance(result, "qiskit.primitives", "DataBin"):
        result = _register(dict(result.items()))
    if is_instance(result, "qiskit.primitives", "BitArray"):
        _only(range(result.size), "result[0].data.c[0]")
        return result.get_counts()
    return result if is_instance(result, "qiskit.result", "Counts") else None


def _pytket_counts(result: Any, width: int) -> Mapping[tuple[int, ...], int]:
    from pytket.circuit import Bit

    bits = [Bit(_KEY, place) for place in range(width)]
    if not result.contains_measured_results or {bit for bit in result.c_bits if bit.reg_name == _KEY} != set(bits):
        raise InputError(f"The result does not have the {width} bits of the register {_KEY!r}. {_BELONGS}")
    return result.get_counts(cbits=bits)


def _from_braket(result: Any, qubits: Sequence[int]) -> Outcomes:
    """A result lists its own qubits, in the order of its bits."""
    if not (measured := result.measured_qubits) or not set(measured) <= set(qubits):
        raise InputError(f"The result measures the qubits {measured}, and the circuit {list(qubits)}. {_BELONGS}")
    if result.measurements_copied_from_device is False and result.measurement_probabilities:
        # The device gave probabilities alone, from which the SDK made up shots.
        odds = result.measurement_probabilities
        bits = _bits(odds, len(measured), "braket")
        return Outcomes(measured, bits, np.array(list(odds.values())), result.task_metadata.shots)
    return _from_bare(result.measurements, measured, "braket")


def _from_bare(result: Any, qubits: Sequence[int], bit_order: BitOrder | None) -> Outcomes:
    if isinstance(result, str | bytes) or not isinstance(result, Iterable):
        raise InputError(
            f"Cannot decode a {type(result).__name__}. Give a result from Cirq, Qiskit, pytket or Braket, "
            "a dict of counts, or an array with a row of bits for each shot."
        )
    bits = _bits(result, len(qubits), bit_order)
    if not isinstance(result, Mapping):
        return Outcomes(qubits, bits)
    counts = np.array(list(result.values()))
    if counts.dtype.kind not in "iuf" or not np.all(np.isfinite(counts) & (counts >= 0) & (counts == np.rint(counts))):
        raise InputError("Counts must be whole numbers from 0. Give counts of shots, not probabilities.")
    if not counts.any():
        raise InputError("There are no shots to decode. Check that the run finished.")
    return Outcomes(qubits, bits[counts > 0], counts[counts > 0].astype(np.int64))


def _bits(outcomes: Iterable[Any], width: int, bit_order: BitOrder | None) -> np.ndarray:
    """A row for each outcome, with bit 0 first. An outcome is a row of bits, a string of them or an integer."""
    rows: Any = outcomes if isinstance(outcomes, np.ndarray) and outcomes.ndim == 2 else list(outcomes)
    if not len(rows):
        raise InputError("There are no shots to decode. Check that the run finished.")
    if isinstance(rows[0], str | Integral):
        if bit_order is None:
            raise InputError(
                f"The outcome {rows[0]!r} does not say which end is bit 0: Qiskit writes it last, and Braket and Cirq "
                "first. Give `bit_order='qiskit'`, `bit_order='braket'` or `bit_order='cirq'`, or the whole result."
            )
        texts = (f"{row:0{width}b}" if isinstance(row, Integral) else str(row) for row in rows)
        rows = [[ord(digit) - ord("0") for digit in text] for text in texts]
    try:
        bits = np.asarray(rows)
    except ValueError:  # Rows of different lengths.
        bits = np.empty(0)
    if bits.shape[1:] != (width,) or bits.dtype.kind not in "biuf" or not np.all((bits == 0) | (bits == 1)):
        raise InputError(f"Each outcome must be {width} bits, one for each of the circuit's `qubits`. {_BELONGS}")
    return (bits[:, ::-1] if bit_order == "qiskit" else bits).astype(np.uint8)
