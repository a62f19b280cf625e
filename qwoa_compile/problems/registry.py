"""The list of problems. It imports nothing heavy, as the command line's help shows these names."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from qwoa_compile.errors import InputError

if TYPE_CHECKING:
    from qwoa_compile.problems.kind import ProblemKind


class Listing(NamedTuple):
    module: str
    """The module of this package whose `KIND` declares the problem."""
    other_names: tuple[str, ...] = ()


PROBLEMS = {
    "maxcut": Listing("maxcut", ("max-cut",)),
    "mis": Listing("independent_set", ("independent-set", "mwis")),
    "qubo": Listing("qubo", ("hubo", "pubo")),
    "ising": Listing("ising"),
    "qap": Listing("assignment", ("quadratic-assignment",)),
    "tsp": Listing("tours", ("atsp", "travelling-salesman", "traveling-salesman")),
    "kmeans": Listing("clustering", ("k-means",)),
    "cflp": Listing("facilities", ("facility-location",)),
    "maxsat": Listing("maxsat", ("max-sat", "sat")),
    "colouring": Listing("colouring", ("coloring", "graph-colouring", "graph-coloring")),
    "partition": Listing("partition", ("balanced-partition", "graph-partition", "bisection")),
    "knapsack": Listing("knapsack"),
    "portfolio": Listing("portfolio"),
    "cvrp": Listing("vehicle_routing", ("vrp", "vehicle-routing")),
    "model": Listing("models.results"),
    "custom": Listing("custom"),
}


def problem_name(name: object) -> str:
    """The short name of a problem, from any usual spelling."""
    plain = str(name).strip().lower().replace("_", "-").replace(" ", "-")
    for short, listing in PROBLEMS.items():
        if plain in (short, *listing.other_names):
            return short
    raise InputError(f"The problem {name!r:.40} is unknown. Use one of {', '.join(PROBLEMS)}.")


def kind_of(name: str) -> "ProblemKind":
    """What a problem declares. One that is not listed, as in a user's own `About`, is treated as custom."""
    kind: ProblemKind = import_module(f"qwoa_compile.problems.{PROBLEMS.get(name, PROBLEMS['custom']).module}").KIND
    return kind


def problems_from(*shapes: str) -> list[str]:
    """The problems that can be built from any of `shapes`: json, graph, entries, matrix or points."""
    return [name for name in PROBLEMS if any(getattr(kind_of(name), f"from_{shape}") for shape in shapes)]
