"""The same contours at any precision, on python-flint."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import flint
import numpy as np

from foxh._cache import Cache
from foxh._kernel.balls import Ball, ball, disc, working_precision
from foxh._kernel.poles import Pole
from foxh._univariate.contour import Contour, Planner
from foxh._univariate.integrand import KernelIntegrand, Line
from foxh._univariate.point import GUARD_BITS, Plan, Point, gamma_cost, product_cost, rounded_up
from foxh._univariate.residue import CLEARANCE

_BATCH = 32


class PreciseQuadrature:
    """The integral along a point's own line, as a ball. Only rounding is bounded rigorously."""

    def __init__(self, integrand: KernelIntegrand, planner: Planner) -> None:
        self._integrand = integrand
        self._kernel = integrand.kernel
        self._planner = planner
        self._lines: Cache[tuple[int, list[Ball]]] = Cache(2**17, lambda line: len(line[1]))
        self._laurents: Cache[list[Ball]] = Cache(256)

    def __call__(self, point: Point, bits: int) -> Plan | None:
        if point.line is None:
            return None
        (contour, phases), bits = point.line, rounded_up(bits)
        line = self._integrand.line(contour.abscissa, phases)
        margin = self._kernel.sector - max(map(abs, phases))
        if line is None or margin <= 0:
            return None
        step = self._planner.step(contour, np.array([point.rough.real]), sum(phases) / 2, bits * math.log(2))
        if not step > 0:
            return None

        def run() -> Ball:
            with working_precision(bits + GUARD_BITS):
                key = contour.abscissa, step, phases, bits
                nodes = self._lines.get(key, lambda: self._nodes(line, contour.abscissa, step, phases, bits))
                return self._total(point.w(), contour, step, nodes, bits)

        count = (line.high - line.low + max(bits - 64, 0) / margin) / step
        circles = len(contour.gap.crossed) * bits / 2
        return Plan(run, (count / 2 + circles) * self._kernel.size * gamma_cost(bits), 4 * count * product_cost(bits))

    def _laurent(self, pole: Pole, bits: int) -> list[Ball]:
        """The coefficients of (s - pole)^-1, (s - pole)^-2, ..., at the working precision."""
        return self._laurents.get((pole, bits), lambda: self._circle(pole, bits))

    def _circle(self, pole: Pole, bits: int) -> list[Ball]:
        radius = ball(Fraction(self._planner.residue(pole).radius))
        count = math.ceil(bits / math.log2(CLEARANCE)) + 4 * pole.order + 8
        offsets = [radius * (flint.acb(2 * k) / count).exp_pi_i() for k in range(count)]
        values = self._kernel.precise([ball(pole.point) + offset for offset in offsets])
        aliasing = disc(max(abs(value).upper() for value in values) * flint.arb(2) ** -bits)
        return [
            sum(value * offset**k for value, offset in zip(values, offsets, strict=True)) / count + aliasing * radius**k
            for k in range(1, pole.order + 1)
        ]

    def _nodes(
        self, line: Line, c: float, step: float, phases: tuple[float, float], bits: int
    ) -> tuple[int, list[Ball]]:
        """The index of the first node, and K at all nodes that matter."""
        margin = self._kernel.sector - max(map(abs, phases))
        first, last = math.floor(line.low / step), math.ceil(line.high / step)
        least = line.size - bits * math.log(2) - math.log(line.high - line.low + 1 / margin)
        if self._kernel.is_real and phases == (0, 0):
            upper = self._outward(c, step, itertools.count(0), last, 0.0, least)
            return 1 - len(upper), [value.conjugate() for value in upper[:0:-1]] + upper
        upper = self._outward(c, step, itertools.count(first), last - first, phases[1], least)
        lower = self._outward(c, step, itertools.count(first - 1, -1), 0, phases[0], least)
        return first - len(lower), lower[::-1] + upper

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
        total = halves[0] + halves[1] + disc(8 * size * flint.arb(2) ** -bits + 4 * coarse_error**2 / size)
        for pole in contour.gap.crossed:
            terms = (a * (-w) ** k / math.factorial(k) for k, a in enumerate(self._laurent(pole, bits)))
            total -= pole.side * sum(terms) * (-ball(pole.point) * w).exp()
        return total
