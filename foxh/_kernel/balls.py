"""Exact numbers as python-flint balls, and the lock on python-flint's global precision."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeAlias

import flint

from foxh._numbers import Exact

Ball: TypeAlias = Any

_lock = threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit a lock that another thread holds
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    with _lock:
        before, flint.ctx.prec = flint.ctx.prec, bits
        try:
            yield
        finally:
            flint.ctx.prec = before


def ball(number: Exact | Fraction) -> Ball:
    return flint.acb(*(flint.arb(flint.fmpq(x.numerator, x.denominator)) for x in (number.real, number.imag)))
