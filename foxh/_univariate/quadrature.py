"""A Mellin–Barnes integral in doubles, for an array of arguments."""

from collections.abc import Iterator

import numpy as np

from foxh._cache import Cache
from foxh._estimate import Estimate
from foxh._types import ROUNDOFF, Complexes, Indices, Reals
from foxh._univariate.contour import Contour, Planner
from foxh._univariate.integrand import Integrand
from foxh._univariate.trapezoid import Trapezoid

MAX_NODES = 2**20
"""On one line. Past it a value is reported as unknown."""

_STEP_EXPONENT = 40.0  # exp(-40) is a thirtieth of a rounding
_MAX_HALVINGS = 3
_PHASE_BAND = 1 / 16  # the widest range of arg z that shares contours
_SIZE_MARGIN = 3.0  # makes a bound of a size that is known to a factor of two
_CACHED_NODES = 2**20


class Quadrature:
    """1/(2πi) ∫ K(s) z^(-s) ds, with the work that does not depend on z kept between calls.

    The integral must converge for |arg z| < `sector`. `slack` is the logarithm of the factor in accuracy
    that may be given up to share a contour.
    """

    def __init__(self, integrand: Integrand, sector: float, slack: float = 0.7) -> None:
        self.planner = Planner(integrand, slack)
        self._integrand = integrand
        self._sector = sector
        self._rules: Cache[Trapezoid] = Cache(_CACHED_NODES, len)

    def __call__(self, w: Complexes, jitter: Reals, floor: float) -> Estimate:
        """The integral at w = log z, which may be off by `jitter`.

        Values below exp(floor) may come back as a mere bound.
        """
        result = Estimate.unknown(len(w))
        for contour, members, phases in self.contours(w, floor):
            points = w[members]
            shifts = jitter[members] + ROUNDOFF * np.abs(points)  # the product s w is rounded too
            total = Estimate.zeros(len(points))
            needed = np.full(len(points), floor)
            for pole in contour.gap.crossed:
                residue = self.planner.residue(pole)(points, shifts)
                total += residue
                needed = np.maximum(needed, residue.log_error - _SIZE_MARGIN)
            line = self._line(contour, points, shifts, phases, needed)
            result[members] = total + line if contour.gap.crossed else line
        failed = ~(np.isfinite(result.mantissa) & np.isfinite(result.scale) & (result.error >= 0))
        result[failed] = Estimate.unknown(int(failed.sum()))
        return result

    def contours(self, w: Complexes, floor: float) -> Iterator[tuple[Contour, Indices, tuple[float, float]]]:
        """Contours, each with the arguments that it serves and the range of arg z for which it was chosen."""
        order = np.argsort(w.imag, kind="stable")
        phases, start = w.imag[order], 0
        while start < len(w):
            low = float(phases[start])
            band = min(_PHASE_BAND, max(0.0, self._sector - abs(low)) / 4)
            stop = int(np.searchsorted(phases, low + band, side="right"))
            high, group = float(phases[stop - 1]), order[start:stop]
            for contour, members in self.planner.assign(w.real[group], (low + high) / 2, floor - 2 * _SIZE_MARGIN):
                yield contour, group[members], (low, high)
            start = stop

    def _line(
        self, contour: Contour, w: Complexes, jitter: Reals, phases: tuple[float, float], needed: Reals
    ) -> Estimate:
        """The integral along the line, or a bound on it where that bound is below exp(needed)."""
        c = contour.abscissa
        line = self._integrand.line(c, phases)
        if line is None:
            return Estimate.unknown(len(w))
        result = Estimate.bounded(line.size + _SIZE_MARGIN - c * w.real)
        pending = np.flatnonzero(result.scale > needed)
        if not len(pending):
            return result
        step = self.planner.step(contour, w.real[pending], sum(phases) / 2, _STEP_EXPONENT)
        for _ in range(1 + _MAX_HALVINGS):
            if not len(pending) or not line.high - line.low < MAX_NODES * step:
                break
            rule = self._rules.find((c, step, phases))
            if rule is None:
                rule = self._rules.store((c, step, phases), Trapezoid(line, c, step, phases, self._integrand.is_real))
            result[pending], too_long = rule(w[pending], jitter[pending])
            pending, step = pending[too_long], step / 2
        return result
