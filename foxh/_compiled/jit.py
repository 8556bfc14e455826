"""The options under which every kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

_NEWEST_KNOWN = (0, 68)  # the last numba whose cache `_load_lightly` was tested with; later ones load as they like


def compiled(function: F) -> F:
    """Compile serially and without the GIL: numba's own threads survive neither a fork nor Python threads.

    numba judges its cache by the defining file alone: after editing a kernel, touch the files that call it.
    """
    # Of the fast-math flags only fused multiply-add is safe: the others break tests for NaN.
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        kernel = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder is writable
        return cast(F, numba.njit(**options)(function))
    if numba.version_info.short <= _NEWEST_KNOWN and kernel is not function:
        _load_lightly(kernel._cache)
    return cast(F, kernel)


def _load_lightly(cache: Any) -> None:
    """Before it reads its cache numba imports all that compiling needs, which takes longer than `import numba`.

    Cached code needs the memory runtime alone, and a compilation does those imports itself.
    """

    def load_overload(signature: Any, context: Any) -> Any:
        numba.core.runtime.rtsys.initialize(context)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    cache.load_overload = load_overload
