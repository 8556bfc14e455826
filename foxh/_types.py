"""Array types, and the precision and range of doubles."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.floating[Any]]
Complexes: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

ROUNDOFF = 2.0**-53
"""The largest relative error of one rounding in binary64."""

PROPORTIONAL = 8 * ROUNDOFF
"""Scales typed as floats, such as (0.1, 0.7) and (0.3, 2.1), are proportional but for these roundings."""

LOG_UNDERFLOW = math.log(math.ulp(0.0)) - 1
"""An error below the exponential of this cannot change a double."""

WITHIN_RANGE = 650.0
"""A mantissa and its error, times the exponential of no more than this, are normal doubles."""
