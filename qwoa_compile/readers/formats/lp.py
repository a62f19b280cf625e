"""LP files with binary variables and no constraints, parsed by dimod."""

import re

from qwoa_compile.errors import InputError, QwoaError
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.dimod_models import from_dimod
from qwoa_compile.readers.source import LineError, Source

SENSE = r"^[ \t]*(max|min)(?:imi[sz]e|imum)?(?=\s)"
_SECTION = r"^[ \t]*(?:subject\s+to|such\s+that|s\.?t\.?|bounds?|bin(?:ary|aries)?|gen(?:erals?)?|integers?|end)(?!\S)"
# dimod passes over these without a word.
_DROPPED = {
    SENSE: "A second objective starts here. Keep one.",
    r"^[ \t]*(?:sos[12]?|lazy constraints|general constraints)[ \t]*$": "These are constraints, so it is not a QUBO.",
}
_FAULTS_IN_OBJECTIVE = {
    r"(?<![\w.#(,])(?:nan|inf|infinity)(?![\w.#(])": "A coefficient is NaN or infinite. Use finite numbers.",
    r"[\w.)]\s+\.?\d|(?<![\w.#(,])[^\W\d][\w.#(),]*+\s+\w": "Two terms have no sign between them. Add + or -.",
    r"(?<![\w.#(,])\d+,\d": "A number has a comma. LP files use a decimal point.",
}
_FLAGS = re.IGNORECASE | re.MULTILINE


def read(source: Source) -> Problem:
    try:
        import dimod
    except ImportError:
        raise QwoaError("LP files need dimod. Install it with: pip install 'qwoa-compile[dimod]'") from None
    text = re.sub(r"\\.*", "", source.text)
    text = re.sub(r"(?<=\w)\[([\w,]+)\]", r"(\1)", text)  # Gurobi writes x[0], which dimod cannot parse.
    start = re.search(SENSE, text, _FLAGS)
    if start is None:
        raise InputError("No Minimize or Maximize starts an objective. Add one, or check `format`.")
    if text[: start.start()].strip():
        source.note(f"The text before {start[0].strip()} is skipped as a title.")
    _check(text, start.end())
    try:
        # dimod negates a maximised objective, so it is given every file as one to minimise.
        model = dimod.lp.loads("Minimize" + text[start.end() :].rstrip() + "\n")
    except (IndexError, RuntimeError, TypeError, ValueError):
        raise InputError(
            "dimod cannot parse it, and does not say where. Check that products are written as + [ 2 x * y ] / 2, "
            "and that no name starts with inf or nan."
        ) from None
    return from_dimod(model, sense="max" if start[1].lower() == "max" else "min")


def _check(text: str, start: int) -> None:
    if text.rstrip()[-4:].lower().strip() != "end":
        raise LineError(text.rstrip().count("\n") + 1, "The file does not finish with End. It may be cut short.")
    section = re.compile(_SECTION, _FLAGS).search(text, start)
    end = section.start() if section else len(text)
    objective = text.find(":", start, end) + 1 or start
    for faults, span in ((_DROPPED, (start, len(text))), (_FAULTS_IN_OBJECTIVE, (objective, end))):
        for pattern, message in faults.items():
            if found := re.compile(pattern, _FLAGS).search(text, *span):
                raise LineError(text.count("\n", 0, found.end()) + 1, message)
