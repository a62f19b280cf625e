"""The symbols in the formulas: what each means, how fast it grows, and how to find its value."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy


@dataclass(frozen=True)
class Entry:
    meaning: str
    growth: sympy.Expr
    value: Callable[["Values"], int] | None


LEGEND: dict[sympy.Symbol, Entry] = {}
_OPERATIONS: dict[type, Callable[[list[Any]], Any]] = {
    sympy.Add: sum,
    sympy.Mul: math.prod,
    sympy.Max: max,
    sympy.Pow: lambda parts: parts[0] ** parts[1],
}


class Values(dict[sympy.Symbol, int]):
    """Whole numbers for the given symbols. The rest are derived when first asked for."""

    def __missing__(self, symbol: sympy.Symbol) -> int:
        derive = LEGEND[symbol].value
        if derive is None:
            raise KeyError(symbol)
        self[symbol] = derive(self)
        return self[symbol]

    def of(self, expression: sympy.Basic) -> Any:
        """An expression's exact value, or whether a relation holds. Many times faster than `subs`."""
        if expression.is_Symbol:
            return self[expression]
        if expression.is_Rational:
            return expression.p if expression.q == 1 else Fraction(expression.p, expression.q)
        parts = [self.of(part) for part in expression.args]
        if expression.is_Relational:
            return bool(expression.func(*map(sympy.Rational, parts)))
        return _OPERATIONS[expression.func](parts)

    def whole(self, expression: sympy.Basic) -> int:
        """A count. int() alone would hide a wrong formula by rounding it."""
        if (value := self.of(expression)) % 1:
            raise ArithmeticError(f"A count came out as {value}.")
        return int(value)


def new_symbol(
    name: str, meaning: str, growth: Any = None, value: Callable[[Values], int] | None = None
) -> sympy.Symbol:
    """A symbol with its entry in `LEGEND`. With no `growth` it grows as itself, and with no `value` it is given."""
    symbol = sympy.Symbol(name)
    LEGEND[symbol] = Entry(meaning, sympy.sympify(symbol if growth is None else growth), value)
    return symbol


def _gray_bits(number: int) -> int:
    return (number ^ number >> 1).bit_count()


def trailing_zeros(number: int) -> int:
    return (number & -number).bit_length() - 1


def _set_bit_sums(end: int) -> tuple[int, int]:
    """Σ ν(j) and Σ (j + 1)·ν(j) over j < end, where ν counts set bits. Each bit is set on runs of equal length."""
    plain = weighted = 0
    for run in (2**bit for bit in range(end.bit_length())):
        whole, rest = divmod(end, 2 * run)
        rest = max(0, rest - run)
        plain += whole * run + rest
        weighted += (whole * run) ** 2 + whole * run * (run + 1) // 2
        weighted += rest * (2 * whole + 1) * run + rest * (rest + 1) // 2
    return plain, weighted


n = new_symbol("n", "variables")
k = new_symbol("k", "values a variable")
p = new_symbol("p", "layers")
m = new_symbol("m", "pairs of variables that share a term, at most n(n − 1)/2")
v = new_symbol("v", "variables in some pair", n)
r = new_symbol("r", "Trotter steps a layer")
_n, _k = sympy.log(n), sympy.log(k)

b = new_symbol("b", "bits of a binary register, ⌈log2 k⌉", _k, lambda at: (at[k] - 1).bit_length())
q = new_symbol("q", "codes of a binary register, 2^b", k, lambda at: 2 ** at[b])
f = new_symbol("f", "⌊log2 k⌋", _k, lambda at: at[k].bit_length() - 1)
h = new_symbol("h", "set bits of k", _k, lambda at: at[k].bit_count())
z = new_symbol("z", "trailing zero bits of k", _k, lambda at: trailing_zeros(at[k]))
o = new_symbol("o", "k mod 2", 1, lambda at: at[k] % 2)
g = new_symbol("g", "set bits in the Gray code of k − 1", _k, lambda at: _gray_bits(at[k] - 1))
g_t = new_symbol(
    "g_t", "set bits in the Gray code of k − 1 − 2^(b − 1)", _k, lambda at: _gray_bits(at[k] - 1 - at[q] // 2)
)
o_n = new_symbol("o_n", "n mod 2", 1, lambda at: at[n] % 2)
g_n = new_symbol("g_n", "set bits in the Gray code of n", _n, lambda at: _gray_bits(at[n]))
B = new_symbol("B", "set bits in all of 1 to n", n * _n, lambda at: _set_bit_sums(at[n] + 1)[0])
H = new_symbol("H", "the sum of (j + 1) × (set bits of j) over j < n", n**2 * _n, lambda at: _set_bit_sums(at[n])[1])
w_m = new_symbol("w_m", "bits that count violated edges, ⌈log2 m⌉ + 1", _n, lambda at: (at[m] - 1).bit_length() + 1)
w_n = new_symbol("w_n", "bits that count to n, ⌊log2 n⌋ + 1", _n, lambda at: at[n].bit_length())

w = new_symbol("w", "bits of a site's load")
c = new_symbol("c", "Toffoli gates in all of a site's comparators", w)
a = new_symbol("a", "Toffoli gates in the largest comparator that a site undoes at once", w)
u = new_symbol("u", "thresholds of a site's load that carry a cost", 1)
d = new_symbol("d", "binary digits in the largest number of further sites that a load could fill", _k)
a_d = new_symbol("a_d", "Toffoli gates in the comparator for the first of those digits", w)
W = new_symbol("W", "bits of a site's load and its d − 1 remainders together", w * _k)
X = new_symbol("X", "the sum of x(x − 1)/2 + ix over those, where the i-th from 0 has x bits", w**2 * _k + w * _k**2)

K = new_symbol("K", "the lcu degree, summed over the layers: a little over t·n(n − 1)/2 a layer")
K_1 = new_symbol("K_1", "the first layer's lcu degree")
p_w = new_symbol("p_w", "layers whose lcu degree is not 0", p)
