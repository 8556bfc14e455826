"""An integral with one joint form, along one ray of arguments: chooses the method for each point."""

from functools import cached_property

import numpy as np

from foxh._errors import FoxHError, UnsupportedError
from foxh._estimate import Estimate
from foxh._kernel.poles import LEFT, RIGHT, Poles
from foxh._multivariate.collapsed import Collapsed
from foxh._multivariate.density_table import NotADensityError
from foxh._multivariate.inner import InnerFunction, InnerProduct, Member
from foxh._multivariate.positive_sum import PositiveSum, SumForm
from foxh._result import Outcome, Request
from foxh._types import Mask, Reals
from foxh._univariate.quadrature import Quadrature

TILTED = "one-form quadrature"
POSITIVE_SUM = "real-axis convolution"

_SLACK = 1.5  # a line is dear here, so more accuracy is given up to share one
_LEAST_U = 0.2  # nearer to the pole of Γ(U), the samples of P must reach so far that the other method is cheaper


class Ray:
    """1/(2πi) ∫ J(s) G(s) exp(-s ell) ds as a function of ell, where J is the kernel of `outer`."""

    def __init__(self, outer: InnerFunction, members: tuple[Member, ...], jitter: float) -> None:
        inner = InnerProduct(members, jitter)
        if not _separable(outer.poles, inner.strip):
            raise UnsupportedError(
                f"no straight contour separates the poles of {outer.name} from those of the other factors, "
                "and only such contours are implemented"
            )
        self._jitter = jitter
        self._form = SumForm.find(outer.kernel, members)
        self._tilted = Quadrature(Collapsed(outer.kernel, outer.poles, inner, overtilt=self._form is None), 0.0, _SLACK)

    @cached_property
    def _positive_sum(self) -> PositiveSum | None:
        try:
            return PositiveSum(self._form, self._jitter) if self._form else None
        except (NotADensityError, FoxHError):
            return None

    def __call__(self, ell: Reals, jitter: Reals, request: Request) -> Outcome:
        result, methods = Estimate.unknown(len(ell)), []
        far = self._in_upper_tail(ell, request)
        for method, suited in ((TILTED, ~far), (POSITIVE_SUM, np.ones_like(far)), (TILTED, far)):
            points = np.flatnonzero(suited & request.misses(result))
            if len(points) and method == TILTED:
                estimate = self._tilted(ell[points] + 0j, jitter[points], request.floor)
            elif len(points) and self._positive_sum:
                estimate = self._positive_sum(ell[points], jitter[points])
            else:
                continue
            better = estimate.log_error < result[points].log_error
            result[points[better]] = estimate[better]
            methods += [method] if better.any() else []
        return Outcome(result, tuple(methods))

    def _in_upper_tail(self, ell: Reals, request: Request) -> Mask:
        """Where the best line for the tilted method is pressed against the pole of Γ(U) at U = 0."""
        far = np.zeros(len(ell), bool)
        if self._form is not None:
            for contour, members, _ in self._tilted.contours(ell + 0j, request.floor):
                far[members] = self._form.offset + self._form.slope * contour.abscissa < _LEAST_U
        return far


def _separable(poles: Poles, strip: tuple[float, float]) -> bool:
    """Whether every pole that a line within `strip` may have to cross lies within it too."""
    return strip[0] < strip[1] and poles.leading(LEFT) < strip[1] and poles.leading(RIGHT) > strip[0]
