"""bqpjson: scale · (offset + linear terms + quadratic terms) over bits or spins, minimised."""

from typing import Any

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems import quadratic_models
from qwoa_compile.problems.inputs import graphs
from qwoa_compile.problems.inputs.arrays import numbers
from qwoa_compile.problems.inputs.fields import Keys, fields_of, listed, word
from qwoa_compile.readers.constants import rescaled
from qwoa_compile.readers.json_text import parse_json
from qwoa_compile.readers.source import Source

_KEYS = Keys(
    dict.fromkeys(("variable_ids", "variable_domain", "linear_terms", "quadratic_terms"), ()),
    dict.fromkeys(("scale", "offset", "version", "id", "solutions"), ()),
)
_LINEAR = Keys(dict.fromkeys(("id", "coeff"), ()))
_QUADRATIC = Keys(dict.fromkeys(("id_tail", "id_head", "coeff"), ()))


def holds(document: Any) -> bool:
    return isinstance(document, dict) and "variable_domain" in document


def read(source: Source) -> Problem:
    fields = fields_of(parse_json(source), _KEYS)
    spins = word(fields, "variable_domain", {"spin": "spin", "bool": "boolean"}) == "spin"
    linear, quadratic = (
        [fields_of(term, keys, f"{name}[{place}]") for place, term in enumerate(listed(fields, name))]
        for name, keys in (("linear_terms", _LINEAR), ("quadratic_terms", _QUADRATIC))
    )
    ids = listed(fields, "variable_ids")
    if not all(type(id) is int for id in ids):
        raise InputError("variable_ids must hold whole numbers. Correct it.")
    for place, term in enumerate(quadratic):
        if term["id_tail"] == term["id_head"]:
            raise InputError(f"quadratic_terms[{place}] names one variable twice. Make it a linear term or the offset.")
    rows = [(term["id_tail"], term["id_head"], term["coeff"]) for term in quadratic]
    rows += [(term["id"], term["id"], term["coeff"]) for term in linear]
    entries = graphs.of_entries(rows, "terms", names=ids).weighted_edges(source)
    scale, offset = (float(numbers(fields.get(name, unset), name, ())) for name, unset in (("scale", 1), ("offset", 0)))
    return rescaled(quadratic_models.of_entries(entries, spins=spins), scale, offset)
