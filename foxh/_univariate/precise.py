"""The same contours at any precision, on python-flint."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import flint
import numpy as np

from foxh._cache import Cache
from foxh._kernel.balls import Ball, ball, working_precision
from foxh._kernel.poles import Pole
from foxh._numbers import Exact
from foxh._univariate.contour import Contour, Planner
from foxh._univariate.integrand import KernelIntegrand
from foxh._univariate.residue import CLEARANCE

MAX_EXTRA_BITS = 1024
"""The most bits that may cancel."""

_MAX_WORK = 2e8  # nodes times bits on one line; about a minute for a few gammas
_GUARD_BITS = 64  # for the size of the log-gammas and the length of the sums
_FIRST_EXTRA_BITS = 16
_BATCH = 32


class PreciseQuadrature:
    """The integral with log z = log(argument) / root, as a ball. Only rounding is bounded rigorously."""

    def __init__(self, integrand: KernelIntegrand, planner: Planner, root: Fraction) -> None:
        self._integrand = integrand
        self._kernel = integrand.kernel
        self._planner = planner
        self._root = root
        self._lines: Cache[tuple[int, list[Ball]]] = Cache(2**17, lambda line: len(line[1]))
        self._laurents: Cache[list[Ball]] = Cache(256)

    def __call__(self, arguments: list[Exact], contour: Contour, phases: tuple[float, float], bits: int) -> list[Ball]:
        """The values to `bits` bits if that can be had, or else the best that was reached."""
        ell = np.array([z.log().real for z in arguments]) / float(self._root)
        results = [flint.acb("nan")] * len(arguments)
        pending, extra = list(range(len(arguments))), _FIRST_EXTRA_BITS
        while pending and extra <= MAX_EXTRA_BITS:
            target = bits + extra
            step = self._planner.step(contour, ell[pending], sum(phases) / 2, target * math.log(2))
            with working_precision(target + _GUARD_BITS):
                line = self._line(contour.abscissa, step, phases, target)
                if line is None:
                    break
                for k in pending:
                    results[k] = self._total(ball(arguments[k]).log() / ball(self._root), contour, step, line, target)
            pending = [k for k in pending if results[k].rel_accuracy_bits() < bits]
            extra *= 4 if extra < 256 else 2
        return results

    def laurent(self, pole: Pole, bits: int) -> list[Ball]:
        """The coefficients of (s - pole)^-1, (s - pole)^-2, ..., at the working precision."""
        return self._laurents.get((pole, bits), lambda: self._circle(pole, bits))

    def _circle(self, pole: Pole, bits: int) -> list[Ball]:
        radius = ball(Fraction(self._planner.residue(pole).radius))
        count = math.ceil(bits / math.log2(CLEARANCE)) + 4 * pole.order + 8
        offsets = [radius * (flint.acb(2 * k) / count).exp_pi_i() for k in range(count)]
        values = self._kernel.precise([ball(pole.point) + offset for offset in offsets])
        aliasing = _disc(max(abs(value).upper() for value in values) * flint.arb(2) ** -bits)
        return [
            sum(value * offset**k for value, offset in zip(values, offsets, strict=True)) / count + aliasing * radius**k
            for k in range(1, pole.order + 1)
        ]

    def _line(self, c: float, step: float, phases: tuple[float, float], bits: int) -> tuple[int, list[Ball]] | None:
        """The index of the first node, and K at all nodes that matter. None if they are too many."""
        key = c, step, phases, bits
        if (known := self._lines.find(key)) is not None:
            return known
        line = self._integrand.line(c, phases)
        margin = self._kernel.sector - max(map(abs, phases))
        if line is None or margin <= 0 or (line.high - line.low + bits / margin) * bits > _MAX_WORK * step:
            return None
        first, last = math.floor(line.low / step), math.ceil(line.high / step)
        least = line.size - bits * math.log(2) - math.log(line.high - line.low + 1 / margin)
        if self._kernel.is_real and phases == (0, 0):
            upper = self._outward(c, step, itertools.count(0), last, 0.0, least)
            return self._lines.store(key, (1 - len(upper), [value.conjugate() for value in upper[:0:-1]] + upper))
        upper = self._outward(c, step, itertools.count(first), last - first, phases[1], least)
        lower = self._outward(c, step, itertools.count(first - 1, -1), 0, phases[0], least)
        return self._lines.store(key, (first - len(lower), lower[::-1] + upper))

    def _outward(
        self, c: float, step: float, indices: Iterator[int], count: int, phase: float, least: float
    ) -> list[Ball]:
        """K at `count` nodes, and then until the integrand falls below exp(least)."""
        values: list[Ball] = []
        while True:
            heights = [k * step for k in itertools.islice(indices, _BATCH)]
            values += self._kernel.precise([flint.acb(c, t) for t in heights])
            if len(values) > count and not abs(values[-1]).upper().log() + phase * heights[-1] > least:
                return values

    def _total(self, w: Ball, contour: Contour, step: float, line: tuple[int, list[Ball]], bits: int) -> Ball:
        first, values = line
        ratio = (flint.acb(0, -step) * w).exp().mid()
        power = (-flint.acb(contour.abscissa, first * step) * w).exp().mid() * step / (2 * flint.arb.pi())
        halves, size = [flint.acb(0), flint.acb(0)], flint.arb(0)
        for k, value in enumerate(values):
            term = value * power
            halves[k & 1] += term
            size += abs(term.mid())
            # Rectangular balls swell as they turn; the guard bits cover the rounding that is dropped here.
            power = (power * ratio).mid()
        coarse_error = abs(halves[0] - halves[1]).upper()
        total = halves[0] + halves[1] + _disc(8 * size * flint.arb(2) ** -bits + 4 * coarse_error**2 / size)
        for pole in contour.gap.crossed:
            terms = (a * (-w) ** k / math.factorial(k) for k, a in enumerate(self.laurent(pole, bits)))
            total -= pole.side * sum(terms) * (-ball(pole.point) * w).exp()
        return total


def _disc(radius: Ball) -> Ball:
    interval = flint.arb(0, radius.upper())
    return flint.acb(interval, interval)
