"""The trapezoid rule on one vertical line, shared by many arguments."""

import math
from typing import NamedTuple

import numpy as np

from foxh._estimate import Estimate
from foxh._samples import NEGLIGIBLE, Samples, significant_span
from foxh._types import ROUNDOFF, Complexes, Mask, Reals
from foxh._univariate.integrand import Line

# The rule of twice the step must be this good. The error then squares to the size of a rounding.
_COARSE_TOLERANCE = 1e-8


class _Totals(NamedTuple):
    size: float  # of the terms
    error: float  # of the terms, of their sum, and of what lies beyond the last
    slope: float  # of the sum, as log z moves


class Trapezoid:
    """1/(2πi) ∫ K(s) z^(-s) ds along Re s = c, for arg z within `phases`."""

    def __init__(self, line: Line, c: float, step: float, phases: tuple[float, float], is_real: bool) -> None:
        self._c, self._phases, self._phase = c, phases, sum(phases) / 2
        self._mirrored = is_real and phases == (0, 0)  # the lower half is the conjugate of the upper
        first = 0 if self._mirrored else math.floor(line.low / step)
        t = np.arange(first, math.ceil(line.high / step) + 1) * step
        values = line.values(t)

        upper = values.upper
        spans = [
            significant_span(level, level.max() - NEGLIGIBLE - math.log(len(t)))
            for level in (upper + phase * t for phase in set(phases))
        ]
        kept = slice(max(0, min(span[0] for span in spans)), max(span[1] for span in spans) + 1)
        first, t, tilt = first + kept.start, t[kept], self._phase * t[kept]
        top = float((upper[kept] + tilt).max())
        weights = np.exp(values.log[kept] + (tilt - top))
        errors = np.exp(values.log_error[kept] + (tilt - top))
        if self._mirrored and first == 0:
            weights[0], errors[0] = weights[0] / 2, errors[0] / 2
        self._samples = Samples(weights, first, step)
        self._scale = top + math.log(step / math.pi / (1 if self._mirrored else 2))

        moduli = self._samples.moduli
        errors += self._samples.rounding + ROUNDOFF * moduli * (2 * np.abs(tilt) + abs(top))
        # What lies beyond an end is bounded by its last term, repeated over a fraction of the range.
        for end in [-1] if self._mirrored and first == 0 else [0, -1]:
            errors[end] += (moduli[end] + errors[end]) * len(t) / 8
        slopes = moduli * np.hypot(c, t)
        self._totals = [
            _Totals(*(float(part @ np.exp((phase - self._phase) * t)) for part in (moduli, errors, slopes)))
            for phase in phases
        ]

    def __len__(self) -> int:
        return len(self._samples.nodes)

    def __call__(self, w: Complexes, jitter: Reals) -> tuple[Estimate, Mask]:
        """The integral at w = log z, which is known to within `jitter`; and where the step proved too long."""
        total, coarse_error = self._samples.sums(w.imag - self._phase - 1j * w.real)
        if self._mirrored:
            total, coarse_error = total.real + 0j, coarse_error.real + 0j
        else:
            total *= np.exp(-1j * self._c * w.imag)
        # Each total is log-convex in arg z, so the chord between the two ends bounds it.
        low, high = self._phases
        share = (w.imag - low) / (high - low) if high > low else 0.0
        size, error, slope = (a ** (1 - share) * b**share for a, b in zip(*self._totals, strict=True))
        scale = self._scale - self._c * w.real
        error = error + slope * jitter + ROUNDOFF * np.abs(scale * total)
        coarse = np.abs(coarse_error)
        too_long = coarse > np.maximum(_COARSE_TOLERANCE * size, error)
        return Estimate(total, error + np.where(too_long, coarse, 4 * coarse**2 / size), scale), too_long
