"""Estimates for a family at any size, from formulas alone. No instance and no circuit is built."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.mixers.lcu import LcuMixer
from qwoa_compile.gates.mixers.plan import Mixer, TrotterMixer
from qwoa_compile.ir.program import DEFAULT_LAYERS
from qwoa_compile.ir.schedule import Schedule, default_parameters
from qwoa_compile.ir.spaces import Permutations
from qwoa_compile.limits import MAX_VALUES
from qwoa_compile.options import CircuitOptions, approximate_mixer
from qwoa_estimates.estimates import Estimate, Subject
from qwoa_estimates.families import Family
from qwoa_estimates.formulas import symbols as s
from qwoa_estimates.formulas.program import Formula, Phase, program_formula

_LARGE = 1000
_PLAIN_K = 21
"""A number of values for which no block has a short cut."""
# Writing a formula costs more than checking that a known one holds, and a sweep meets only a few.
_known: dict[tuple[Phase, bool, CircuitOptions], list[Formula]] = defaultdict(list)


def estimate_family(
    family: Family,
    n: int,
    p: int = DEFAULT_LAYERS,
    options: CircuitOptions | None = None,
    *,
    t: float | None = None,
    beta: float | None = None,
) -> Estimate:
    """The counts of `count` for an instance that meets `family.assumption`, with upper bounds for the depths.

    The walk times, from `t` and `beta`, matter for the lcu mixer's degree and the Trotter error alone.
    """
    options = options or CircuitOptions()
    at, error = _sizes(family, n, p, options, t, beta)
    logical = replace(_formula(family, options, at).evaluate(at), mixer_error=error)
    return Estimate(family_subject(family, n, p, options), logical)


def formula(family: Family, n: int, p: int = DEFAULT_LAYERS, options: CircuitOptions | None = None) -> Formula:
    """The sympy expressions behind `estimate_family`, with the conditions under which they hold for other sizes."""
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
        (each, _formula(family, each, _sizes(family, n, p, each, t, beta)[0]))
        for each in options
        for n in sizes or [_LARGE]
    ]
    return list({id(each[1]): each for each in found}.values())


def family_subject(family: Family, n: int, p: int, options: CircuitOptions) -> Subject:
    return Subject(family.name, family.problem, n, family.values_a_variable(n), p, family.permutations, options)


def _formula(family: Family, options: CircuitOptions, at: s.Values) -> Formula:
    known = _known[family.phase, family.permutations, options]
    found = next((candidate for candidate in known if candidate.holds(at)), None)
    if found is None:
        known.append(found := program_formula(family.phase, family.permutations, options, at))
    return found


def _sizes(
    family: Family, n: int, p: int, options: CircuitOptions, t: float | None, beta: float | None
) -> tuple[s.Values, float | None]:
    """The symbols' values, and the mixer's error bound."""
    at, schedule = family.sizes(n), _schedule(n, p, t, beta)
    at.update({s.p: p, s.r: options.trotter_steps})
    if not family.permutations:
        return at, None
    times = [time for _, time in schedule.layers()]
    mixer: Mixer = TrotterMixer(n, Encoding(options.encoding, n), options)
    if p and approximate_mixer(options, n, permutations=True) == "lcu":
        mixer = LcuMixer(n, mixer.encoding, options, p)
        degrees = [mixer.degree(time) for time in times]
        at.update({s.K: sum(degrees), s.K_1: degrees[0], s.p_w: sum(map(bool, degrees))})
    return at, mixer.error_bound(times)


def _schedule(n: int, p: int, t: float | None, beta: float | None) -> Schedule:
    """The schedule on permutations. The default t falls as 1/n, also past the largest space that can be built."""
    nearest = min(n, MAX_VALUES)
    gamma, usual_t, usual_beta = default_parameters(Permutations(nearest))
    return Schedule(p, gamma, usual_t * (nearest / n) if t is None else t, usual_beta if beta is None else beta, 1)
