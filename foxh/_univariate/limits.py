"""The limit as log z goes to -∞ at a fixed phase. For +∞, reflect the kernel."""

import math

import flint

from foxh._expansion import leading_residues
from foxh._kernel.balls import Ball, ball, infinity, working_precision
from foxh._kernel.laurent import left_end
from foxh._univariate.left_sum import LeftSum

_PHASE_TOLERANCE = 1e-14  # a phase that is π/2 or π has been rounded


def limit(left: LeftSum, phase: float, bits: int) -> Ball:
    """A ball, which is infinite for a value that grows without bound, and NaN if there is no limit."""
    growth, margin = left.growth, left.kernel.sector - abs(phase)
    # For Δ < 0 there are exponential terms too. On the edge of the sector they oscillate under a power.
    dies_out = margin > _PHASE_TOLERANCE or (margin > -_PHASE_TOLERANCE and growth.power.real < -0.5)
    if growth.excess < 0 and not dies_out and left_end(left.kernel.reflected().factors) == -math.inf:
        return flint.acb("nan")
    with working_precision(bits + 256):
        poles = leading_residues(left, 2)
        if not poles or poles[0].pole.real < 0:
            return flint.acb(0)
        first, *others = poles
        is_bounded = not first.pole.real and len(first.coefficients) == 1
        if (is_bounded and first.pole.imag) or any(other.pole.real == first.pole.real for other in others):
            return flint.acb("nan")
        if is_bounded:
            return first.coefficients[0]
        turn = (ball(first.pole) * flint.acb(0, -phase)).exp()
        return infinity(first.coefficients[-1] * (-1) ** (len(first.coefficients) - 1) * turn)
