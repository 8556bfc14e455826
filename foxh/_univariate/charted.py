"""The quadrature for a function that is asked again and again, all along the axis of log z."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from foxh._cache import Cache
from foxh._samples import WIDE_GRID
from foxh._types import Indices, Reals
from foxh._univariate.contour import Contour
from foxh._univariate.integrand import Integrand
from foxh._univariate.quadrature import Quadrature

_GRID = np.concatenate([4 * WIDE_GRID[:1], WIDE_GRID[2:-2:2], 4 * WIDE_GRID[-1:]])  # a shifted survey stays within it


@dataclass(frozen=True)
class _Charted(Contour):
    served: Reals = field(compare=False)  # the ends of its intervals


class ChartedQuadrature(Quadrature):
    """Contours and steps are planned once for each arg z, on a fixed grid of log |z|, and then looked up.

    An argument in an interval that no single contour suits is planned for as usual.
    """

    def __init__(self, integrand: Integrand, sector: float) -> None:
        super().__init__(integrand, sector)
        self._grid = _GRID / integrand.unit
        self._charts: Cache[tuple[list[Contour], Indices]] = Cache(256)
        self._steps: Cache[float] = Cache(4096)

    def _chart(self, phase: float, floor: float) -> tuple[list[Contour], Indices]:
        """Contours, and the one for what lies below each node of the grid and above all."""
        contours, choices = self.planner.chart(self._grid, phase, floor)
        choices = np.concatenate([[-1], choices, [-1]])
        ends = (self._grid[(choices[:-1] == k) | (choices[1:] == k)] for k in range(len(contours)))
        return [_Charted(each.abscissa, each.gap, served) for each, served in zip(contours, ends, strict=True)], choices

    def _assign(self, ell: Reals, phase: float, floor: float) -> Iterator[tuple[Contour, Indices]]:
        if floor == -math.inf:  # with no floor, a chart would follow a tail without end
            yield from super()._assign(ell, phase, floor)
            return
        contours, choices = self._charts.get((phase, floor), lambda: self._chart(phase, floor))
        choice = choices[self._grid.searchsorted(ell)]
        for k, contour in enumerate(contours):
            if len(members := (choice == k).nonzero()[0]):
                yield contour, members
        if len(rest := (choice < 0).nonzero()[0]):
            for contour, members in super()._assign(ell[rest], phase, floor):
                yield contour, rest[members]

    def _step(self, contour: Contour, ell: Reals, phase: float, floor: float) -> float:
        if not isinstance(contour, _Charted):
            return super()._step(contour, ell, phase, floor)
        return self._steps.get((contour, phase, floor), lambda: self._step_for(contour, contour.served, phase, floor))
