"""The binary files that dimod's `to_file` writes, for a constrained, a binary or a plain quadratic model."""

import io

from qwoa_compile.errors import InputError, QwoaError
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.dimod_models import from_dimod
from qwoa_compile.readers.source import Source


def read(source: Source) -> Problem:
    try:
        from dimod.serialization.fileview import load
    except ImportError:
        raise QwoaError("dimod's files need dimod. Install it with: pip install 'qwoa-compile[dimod]'") from None
    try:
        model = load(io.BytesIO(source.data))
    except Exception as error:  # dimod lets through whatever its zip, JSON and array readers raise.
        raise InputError(f"dimod cannot read it ({error!s:.100}). Save the model again, or check `format`.") from None
    return from_dimod(model, sense=source.options.sense or "min", structure=source.use("structure", True))
