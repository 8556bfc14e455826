"""The options under which every kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile serially and without the GIL: numba's own threads survive neither a fork nor Python threads.

    A cached kernel may call only kernels of its own file, since numba hashes that file alone.
    """
    # Of the fast-math flags only fused multiply-add is safe: the others break tests for NaN.
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable
        return cast(F, numba.njit(**options)(function))
