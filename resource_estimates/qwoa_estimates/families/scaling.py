"""Estimates for a family at any size, from formulas alone. No instance and no circuit is built."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.mixers.lcu import LcuPlan
from qwoa_compile.gates.mixers.plan import MixerPlan, TrotterPlan
from qwoa_compile.ir.program import DEFAULT_LAYERS
from qwoa_compile.ir.schedule import Schedule
from qwoa_compile.ir.spaces import Permutations
from qwoa_compile.limits import MAX_VALUES
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.counts.estimates import Estimate, Subject, chosen_mixer
from qwoa_estimates.families.family import Family
from qwoa_estimates.formulas import symbols as s
from qwoa_estimates.formulas.program import Formula, Phase, program_formula
from qwoa_estimates.formulas.spaces import INTEGERS, PERMUTATIONS, SpaceFormulas
from qwoa_estimates.scalars import python_number

_LARGE = 1000
_PLAIN_K = 21
"""A number of values for which no block has a short cut."""
# Writing a formula costs more than checking that a known one holds, and a sweep meets only a few.
_known: dict[tuple[Phase, SpaceFormulas, CircuitOptions], list[Formula]] = defaultdict(list)


def estimate_family(
    family: Family,
    n: int,
    p: int = DEFAULT_LAYERS,
    options: CircuitOptions | None = None,
    *,
    t: float | None = None,
    beta: float | None = None,
) -> Estimate:
    """Estimate a typical instance of any size from formulas, without building it.

    Args:
        family: The kind of instance.
        n: The number of variables, up to 10⁹.
        p: The number of layers.
        options: The encoding, constructions and mixer. None takes the defaults.
        t: The first layer's walk time, which sets only the lcu mixer's degree and the Trotter error. None takes the
            default of `make_program`.
        beta: The ratio of the last layer's walk time to the first's, with the same effect and default.

    Returns:
        What `count` gives for an instance that meets `family.assumption`, with upper bounds for the depths.
    """
    options = options or CircuitOptions()
    at, error = _sizes(family, n, p, options, t, beta)
    logical = replace(_formula(family, options, at).evaluate(at), mixer_error=error)
    return Estimate(family_subject(family, n, p, options), logical)


def formula(family: Family, n: int, p: int = DEFAULT_LAYERS, options: CircuitOptions | None = None) -> Formula:
    """Give the closed forms behind `estimate_family`.

    Args:
        family: The kind of instance.
        n: A number of variables. The constructions are those chosen at this size, but n stays a symbol.
        p: A number of layers, which likewise stays a symbol.
        options: The encoding, constructions and mixer. None takes the defaults.

    Returns:
        Sympy expressions for every count, with the conditions under which they hold at other sizes.
    """
    return formulas_for(family, [n], p, [options or CircuitOptions()])[0][1]


def formulas_for(
    family: Family,
    sizes: Sequence[int],
    p: int,
    options: Sequence[CircuitOptions],
    t: float | None = None,
    beta: float | None = None,
) -> list[tuple[CircuitOptions, Formula]]:
    """Each distinct formula that the `sizes` need, or without any the one for most large n and k."""
    if not sizes and family.takes_k and family.k is None:
        family = replace(family, k=_PLAIN_K)
    found = [
        (each, _formula(family, each, _sizes(family, n, p, each, t, beta).values))
        for each in options
        for n in sizes or [_LARGE]
    ]
    return list({id(each[1]): each for each in found}.values())


def family_subject(family: Family, n: int, p: int, options: CircuitOptions) -> Subject:
    n, p, mixer = python_number(n), python_number(p), chosen_mixer(options, family.space.factor_types)
    k = family.values_a_variable(n)
    return Subject(family.name, family.problem, n, k, p, family.space.space_type, options, mixer)


def _formula(family: Family, options: CircuitOptions, at: s.Values) -> Formula:
    known = _known[family.phase, family.space, options]
    found = next((candidate for candidate in known if candidate.holds(at)), None)
    if found is None:
        known.append(found := program_formula(family.phase, family.space, options, at))
    return found


class _Sizes(NamedTuple):
    values: s.Values
    mixer_error: float | None


def _sizes(family: Family, n: int, p: int, options: CircuitOptions, t: float | None, beta: float | None) -> _Sizes:
    n, p, t, beta = map(python_number, (n, p, t, beta))
    at, schedule = family.sizes(n), _schedule(n, p, t, beta)
    at.update({s.p: p, s.r: options.trotter_steps})
    return _WALK_SIZES[family.space](at, schedule, options)


def _exact_walk(at: s.Values, schedule: Schedule, options: CircuitOptions) -> _Sizes:
    return _Sizes(at, None)


def _transposition_walk(at: s.Values, schedule: Schedule, options: CircuitOptions) -> _Sizes:
    """The walk times set the lcu mixer's degrees, and either mixer's error."""
    n, p = at[s.n], at[s.p]
    times = [time for _, time in schedule.layers()]
    mixer: MixerPlan = TrotterPlan(n, Encoding(options.encoding, n), options)
    if p and options.approximate_mixer(Permutations(min(n, MAX_VALUES))) == "lcu":
        mixer = LcuPlan(n, mixer.encoding, options, p)
        degrees = [mixer.degree(time) for time in times]
        at.update({s.K: sum(degrees), s.K_1: degrees[0], s.p_w: sum(map(bool, degrees))})
    return _Sizes(at, mixer.error_bound(times))


_WALK_SIZES = {INTEGERS: _exact_walk, PERMUTATIONS: _transposition_walk}


def _schedule(n: int, p: int, t: float | None, beta: float | None) -> Schedule:
    """The schedule on permutations. The default t falls as 1/n, also past the largest space that can be built."""
    nearest = min(n, MAX_VALUES)
    gamma, usual_t, usual_beta = Permutations(nearest).default_parameters
    return Schedule(p, gamma, usual_t * (nearest / n) if t is None else t, usual_beta if beta is None else beta, 1)
