"""A Meijer G as a sum of hypergeometric series (DLMF 16.17.2), which python-flint sums and bounds.

It needs no planning, so it comes first where it applies. Left poles that lie a whole number apart form a chain. At its
k-th pole, with ε the distance in units of the common scale, each gamma is Γ(x - k + ε) or Γ(x + k - ε). The first few
residues are taken one by one. After them the order stays the same, and the rest is one pFq: of power series in ε, if
the poles are multiple.
"""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import flint

from foxh._cache import Cache
from foxh._kernel.balls import Ball, ball, series_length, working_precision
from foxh._kernel.kernel import Kernel
from foxh._numbers import ONE, Exact
from foxh._plain import PlainGamma
from foxh._univariate import far_series
from foxh._univariate.point import rounded_up

SPARE_BITS = 4000
"""What one value may lose to cancellation. Past it, planning a contour is faster."""

_GUARD_BITS = 24
_MAX_SIZE = 10**4  # of a parameter
_MAX_HEAD = 200  # residues that are taken one by one
_TERMS_PER_BIT = 8  # python-flint chooses at most ten
_MAX_TERMS = 40_000  # beside the circle; past it the differential equation is faster


class _Gamma(NamedTuple):
    """Γ((real + i imag) / unit + sign scale s)^power, in integers, since fractions are slow."""

    real: int
    imag: int
    sign: int
    power: int


class _Chain(NamedTuple):
    """With u = w / scale, its residues add to exp(start u) times the coefficient of ε^(length - 1) in

    exp(-εu) (Σ_k head[k] exp(ku) + tail exp(len(head) u) pFq(above; below; turn exp(u))).
    """

    start: Ball
    length: int
    head: list[Ball]
    tail: Ball | None
    above: list[Ball]
    below: list[Ball]
    turn: int


class Hypergeometric:
    """For gammas of one scale, each as (value, sign, power) with the meaning of `PlainGamma`."""

    def __init__(self, gammas: Iterable[tuple[Any, int, int]], scale: Fraction) -> None:
        ratios = [(*x.real.as_integer_ratio(), *x.imag.as_integer_ratio(), sign, power) for x, sign, power in gammas]
        self._unit = unit = math.lcm(*(ratio[1] for ratio in ratios), *(ratio[3] for ratio in ratios))
        self._gammas = [
            _Gamma((sign < 0) * unit + sign * a * unit // b, sign * c * unit // d, sign, power)
            for a, b, c, d, sign, power in ratios
        ]
        self._scale, self._excess = scale, sum(g.sign * g.power for g in self._gammas)
        self._applies = all(abs(g.real) + abs(g.imag) < _MAX_SIZE * unit for g in self._gammas)
        counts = Counter[tuple[int, int, int]]()
        for g in self._gammas:
            counts[g.real % unit, g.imag, g.sign] += max(g.power, 0)
        self._order = max(counts.values())  # no pole has a higher one
        self._chains: Cache[list[_Chain | None]] = Cache(8)

    @staticmethod
    def read(plain: list[PlainGamma]) -> "Hypergeometric | None":
        if any(g.scale != plain[0].scale for g in plain):
            return None
        return Hypergeometric(((g.value, g.sign, g.power) for g in plain), Fraction(plain[0].scale))

    @staticmethod
    def of(kernel: Kernel) -> "Hypergeometric | None":
        """For a plain ratio of gammas."""
        scales, gammas = {abs(f.slope) for f in kernel.factors}, []
        for f in kernel.factors:
            for offset, power in [(f.offset + 1, f.power), (f.offset, -f.power)] if f.linear else [(f.offset, f.power)]:
                gammas.append((offset, 1, power) if f.slope > 0 else (ONE - offset, -1, power))
        return Hypergeometric(gammas, *scales) if len(scales) == 1 else None

    def __call__(self, z: Exact, root: Fraction, bits: int, spare: int = SPARE_BITS) -> Ball | None:
        """The value at z^(1/root) to `bits` bits, or None. z is not zero."""
        if not self._applies:
            return None
        spare //= max(self._order, 1)  # power series are dear at high precision
        working, divisor = bits + _GUARD_BITS, root if self._scale == 1 else root * self._scale
        with working_precision(working):
            reach = ball(z).log().real / ball(divisor).real
            if not self._excess and reach.contains(0):
                return None
            side = 1 if (self._excess or -reach) > 0 else -1
        # The terms grow up to about this index, and to about exp(|excess| index).
        log_peak = float(reach) / self._excess if self._excess else -math.inf
        swell = 1.5 * abs(self._excess) * math.exp(min(log_peak, 50))
        is_far = swell > 3 * working
        if is_far:
            value = self._summed(z, divisor, side, bits, working + math.ceil(1.5 * log_peak), spare, is_far)
            if value is not None or swell > spare:
                return value
        return self._summed(z, divisor, side, bits, working + int(swell), spare, False)

    def _summed(
        self, z: Exact, divisor: Fraction, side: int, bits: int, working: int, spare: int, is_far: bool
    ) -> Ball | None:
        """Raises the precision as long as that helps."""
        while (working := rounded_up(working)) < bits + 2 * _GUARD_BITS + max(spare, bits):
            with working_precision(working):
                u, total = side * ball(z).log() / ball(divisor), flint.acb(0)
                for chain in self._chains.get((side, working), lambda: self._chains_of(side)):
                    if chain is None or (part := _residues(chain, u, is_far)) is None:
                        return None
                    total += part
                total /= ball(self._scale)
            reached = total.rel_accuracy_bits() if total.is_finite() else 0
            if reached >= bits:
                return total
            if reached <= 0 and is_far:  # the leading exponentials cancel
                return None
            if not total.is_finite() and working > _MAX_SIZE / _TERMS_PER_BIT:  # more terms will not help
                return None
            working += bits - reached + _GUARD_BITS if reached > 0 else working + 128
        return None

    def _chains_of(self, side: int) -> list[_Chain | None]:
        """At the working precision. For the right side, those of K(-s)."""
        firsts: dict[tuple[int, int], _Gamma] = {}
        for g in sorted(self._gammas):
            if g.sign == side and g.power > 0:
                firsts.setdefault((g.real % self._unit, g.imag), g)
        return [self._chain(first) for first in firsts.values()]

    def _chain(self, first: _Gamma) -> _Chain | None:
        """None if the chain meets a pole of the other side, or has too long a head."""
        unit, paths, count, length = self._unit, [], 0, 0
        for real, imag, sign, power in self._gammas:
            way = sign * first.sign  # 1 if the argument falls along the chain
            real, imag = real - way * first.real, imag - way * first.imag
            whole = None if imag or real % unit else real // unit
            paths.append((flint.acb(real, imag) / unit if whole is None else flint.acb(whole), whole, way, power))
            if whole is not None:
                if way < 0 < power and whole <= 0:
                    return None
                count, length = max(count, whole if way > 0 else 1 - whole), length + (way > 0 < power) * power
        if count > _MAX_HEAD:
            return None
        with series_length(length):
            return _chain(flint.acb(first.real, first.imag) / unit, paths, count, length)


def _chain(start: Ball, paths: list[tuple[Ball, int | None, int, int]], count: int, length: int) -> _Chain:
    """A path is Γ(x - way (k - ε))^power, with x also as an integer if it is one. Poles have order at most `length`."""
    epsilon = flint.acb_series([0, 1]) if length > 1 else 0
    term, order = flint.acb(1), 0  # the product of the gammas is term / ε^order
    for x, whole, way, power in paths:
        shift = way * epsilon
        if whole is None or whole > 0:
            term *= _raised((x + shift).gamma(), power)
        else:  # DLMF 5.5.3
            one = flint.acb(1)
            regular = (one + shift).gamma() * (one - shift).gamma() * (1 - x - shift).rgamma()
            term, order = term * _raised(regular * (-way if whole % 2 else way), power), order + power
    head = []
    for k in range(count):
        head.append(term * epsilon ** (length - order) if order > 0 else 0)
        for x, whole, way, power in paths:
            step = -1 - k if way > 0 else k
            if whole == -step:
                term, order = term * way ** abs(power), order + way * power
            else:
                term *= _raised(x + step + way * epsilon, -way * power)
    if order <= 0:
        return _Chain(start, length, head, None, [], [], 1)
    # Γ(x + k) = Γ(x) (x)_k, and Γ(x - k) = Γ(x) (-1)^k / (1 - x)_k.
    above, below, turn, has_factorial = list[Ball](), list[Ball](), 1, False
    for x, whole, way, power in paths:
        copies, turn = abs(power), -turn if way > 0 and power % 2 else turn
        if length == 1 and whole == count and way > 0 < power:
            copies, has_factorial = copies - 1, True
        (above if way * power < 0 else below).extend([(1 - x if way > 0 else x) + count - epsilon] * copies)
    above += [] if has_factorial else [flint.acb(1)]
    return _Chain(start, length, head, term * epsilon ** (length - order), above, below, turn)


def _raised(value: Ball, power: int) -> Ball:
    return value if power == 1 else 1 / value if power == -1 else value**power if power > 0 else 1 / value**-power


def _residues(chain: _Chain, u: Ball, is_far: bool) -> Ball | None:
    """None if the series is out of reach."""
    total, ratio = flint.acb(0), u.exp()
    with series_length(chain.length):
        if chain.tail is not None:
            if (series := _series(chain, chain.turn * ratio, u, is_far)) is None:
                return None
            total = chain.tail * series
        for term in reversed(chain.head):
            total = total * ratio + term
        if chain.length > 1:
            total = (total * flint.acb_series([0, -u]).exp())[chain.length - 1]
    return total * (chain.start * u).exp()


def _series(chain: _Chain, x: Ball, u: Ball, is_far: bool) -> Ball | None:
    is_simple, above, below = chain.length == 1, chain.above, chain.below
    if is_simple and len(below) < 2:  # python-flint knows the transformations of these
        return x.hypgeom(above, below)
    if is_far:
        return far_series.pfq(above, below, x) if is_simple else None
    count = -1  # python-flint chooses
    if len(above) > len(below) and (rate := -float(u.real)) < 1 / _TERMS_PER_BIT:  # beside the circle it takes too few
        swells = not (is_simple or x.imag.contains(0))  # a power series of balls that turn, term by term
        if swells or rate * _MAX_TERMS < flint.ctx.prec * chain.length**2:
            return None
        count = math.ceil(flint.ctx.prec / rate)
    if is_simple:
        return x.hypgeom(above, below, n=count)
    return flint.acb_series.hypgeom(above, below, flint.acb_series([x]), n=count)
