"""A NumPy array of points, a matrix, or a QAP's two matrices. Pickled objects are never loaded."""

import io
import math
import tokenize
import warnings

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.limits import MAX_TABLE_ENTRIES, check_limit
from qwoa_compile.problems.inputs.arrays import numbers
from qwoa_compile.problems.inputs.matrices import Matrix
from qwoa_compile.problems.inputs.points import Points
from qwoa_compile.problems.registry import kind_of
from qwoa_compile.readers.building import matrix_problem, point_problem
from qwoa_compile.readers.source import Source


def read(source: Source) -> Problem:
    array = _array(source.data)
    problem = source.options.implied_problem
    kind = None if problem is None else kind_of(problem)
    if kind and array.ndim == 3 and len(array) == kind.matrices:
        array = np.concatenate(array)
    array = (array[:, None] if array.ndim == 1 else array).astype(float)
    if array.ndim != 2:
        raise InputError(f"The array has the shape {array.shape}. Save a matrix, or a point on each row.")
    rows, columns = array.shape
    if problem and kind and kind.from_points and (not kind.from_matrix or (columns in (2, 3) and rows != columns)):
        return point_problem(source, Points(numbers(array, "array", (None, None))), problem)
    return matrix_problem(source, Matrix(array, name="array"), problem)


def _array(data: bytes) -> np.ndarray:
    """The header is checked against the file's length first, as NumPy would allocate whatever it claims."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            old = np.lib.format.read_magic(stream) == (1, 0)
            read_header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            shape, by_column, dtype = read_header(stream)
    except (LookupError, MemoryError, RecursionError, SyntaxError, TypeError, ValueError, tokenize.TokenError):
        raise InputError("The .npy header is damaged. Save the array again with numpy.save.") from None
    if dtype.kind not in "biuf" or min(shape, default=0) < 1 or len(shape) > 3:
        raise InputError(f"The array has the type {dtype} and the shape {shape}. Save a matrix of real numbers.")
    check_limit(math.prod(shape), 2 * MAX_TABLE_ENTRIES, "numbers in the array")
    declared, found = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if declared != found:
        raise InputError(f"The header declares {declared:,} bytes of numbers, but {found:,} follow. Save it again.")
    return np.frombuffer(data, dtype, offset=stream.tell()).reshape(
        tuple(map(int, shape)), order="F" if by_column else "C"
    )
