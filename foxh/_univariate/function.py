"""An H-function of one variable: checks each argument, and chooses the method for it."""

import math
from fractions import Fraction

import flint
import numpy as np

from foxh._arguments import Argument
from foxh._errors import UnsupportedError
from foxh._estimate import Estimate
from foxh._kernel.balls import Ball, working_precision
from foxh._kernel.kernel import Kernel
from foxh._kernel.poles import LEFT, RIGHT
from foxh._real_axis.method import REAL_AXIS, RealAxis
from foxh._result import Attempts, Outcome, Request, from_balls
from foxh._types import ROUNDOFF, Indices
from foxh._univariate.integrand import KernelIntegrand
from foxh._univariate.precise import MAX_EXTRA_BITS, PreciseQuadrature
from foxh._univariate.quadrature import Quadrature

LINE = "line quadrature"
PRECISE_LINE = "line quadrature at raised precision"
LIMIT = "leading residue"

_RESCUE_BITS = 56  # all that a double holds, whatever was asked: the extra bits cost little


class Univariate:
    """1/(2πi) ∫ K(s) z^(-s/root) ds. `name` says in messages where the kernel came from."""

    def __init__(self, kernel: Kernel, name: str, root: Fraction = Fraction(1)) -> None:
        self.is_real = kernel.is_real
        self._kernel, self._name, self._root = kernel, name, root
        self._integrand = KernelIntegrand(kernel, name)
        self._quadrature = Quadrature(self._integrand, kernel.sector)
        self._real_axis = RealAxis.of_mixture(kernel)
        self._precise = PreciseQuadrature(self._integrand, self._quadrature.planner, root)

    def doubles(self, z: Argument, points: Indices, request: Request) -> Outcome:
        """The values at z[points], none of which is NaN."""
        inside = self._check(z, points)
        w = z.log[points[inside]] / float(self._root)
        jitter = ROUNDOFF * (1 / abs(float(self._root)) + 3 * np.abs(w))
        attempts = Attempts(len(inside), request)
        attempts.run(LINE, lambda k: self._quadrature(w[k], jitter[k], request.floor))
        attempts.run(REAL_AXIS, lambda k: self._real_axis.near(w[k].real, jitter[k]), w.imag == 0)
        attempts.run(REAL_AXIS, lambda k: self._real_axis.far(w[k].real, jitter[k]), w.imag == 0)
        attempts.run(PRECISE_LINE, lambda k: from_balls(self._integrate(z, points[inside[k]], _RESCUE_BITS)))
        result, methods = Estimate.zeros(len(points)), list(attempts.outcome.methods)
        result[inside] = attempts.outcome.estimate
        for side, where in self._ends(z, points):
            methods.append(LIMIT)
            if (limit := self._limit(side, z.name, _RESCUE_BITS)) != 0:
                result[where] = from_balls([limit])
        return Outcome(result, tuple(methods))

    def balls(self, z: Argument, points: Indices, bits: int) -> list[Ball]:
        inside = self._check(z, points)
        results = dict(zip(inside.tolist(), self._integrate(z, points[inside], bits), strict=True))
        for side, where in self._ends(z, points):
            results |= dict.fromkeys(where.tolist(), self._limit(side, z.name, bits))
        return [results[k] for k in range(len(points))]

    def _check(self, z: Argument, points: Indices) -> Indices:
        """Refuse what a straight contour cannot do. Returns the positions where z is neither 0 nor infinite."""
        if self._kernel.decay <= 0:
            raise UnsupportedError(
                f"{self._name}: the integrand does not decay exponentially along a vertical line "
                f"(a* = {float(self._kernel.decay):g}), and only such contours are implemented"
            )
        log = z.log[points]
        outside = (np.abs(log.imag) >= self._kernel.sector * abs(self._root)) & (log.real > -np.inf)
        if outside.any():
            raise UnsupportedError(
                f"{self._name}: a vertical contour converges only for |arg {z.name}| < "
                f"{float(self._kernel.decay * abs(self._root)) / 2:g} pi, and no other is implemented; "
                f"got {z.describe(points[outside][0])}"
            )
        return np.flatnonzero(np.isfinite(log.real))

    def _integrate(self, z: Argument, points: Indices, bits: int) -> list[Ball]:
        results: dict[int, Ball] = {}
        for contour, members, phases in self._quadrature.contours(z.log[points] / float(self._root), -math.inf):
            values = self._precise([z.exact(k) for k in points[members]], contour, phases, bits)
            results |= dict(zip(members.tolist(), values, strict=True))
        return [results[k] for k in range(len(points))]

    def _ends(self, z: Argument, points: Indices) -> list[tuple[int, Indices]]:
        """Where z is 0 or infinite, with the side whose poles govern there."""
        ell = z.log[points].real * float(self._root)
        return [(side, where) for side in (LEFT, RIGHT) if len(where := np.flatnonzero(ell == side * np.inf))]

    def _limit(self, side: int, name: str, bits: int) -> Ball:
        """The limit of the leading residue, z^(-pole) times a polynomial in log z."""
        poles = self._integrand.poles
        edge = poles.leading(side)
        leading = [pole for pole in poles.members if pole.side == side and pole.location.real == edge]
        if side * edge > 0:
            return flint.acb(0)
        if len(leading) == 1 and leading[0].order == 1 and not leading[0].point:
            for target in (bits + 32, bits + MAX_EXTRA_BITS):
                with working_precision(target + 32):
                    value = -side * self._precise.laurent(leading[0], target)[0]
                if value.rel_accuracy_bits() >= bits:
                    break
            return value
        at = "0" if side * self._root < 0 else "infinity"
        raise UnsupportedError(f"{self._name}: a pole at Re s = {edge:g} leaves no finite limit at {name} = {at}")
