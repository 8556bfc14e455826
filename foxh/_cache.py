"""A bounded store for work that does not depend on the argument."""

import sys
from collections.abc import Callable, Hashable, Iterable
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from foxh._types import Reals

T = TypeVar("T")


class Cache(Generic[T]):
    """Results by key. Each must follow from its key alone, so that no value depends on earlier calls.

    Threads need no lock: at worst two of them compute the same entry.
    """

    def __init__(self, capacity: int, weigh: Callable[[T], int] = lambda _: 1) -> None:
        self._capacity = capacity
        self._weigh = weigh
        self._weight = 0
        self._entries: dict[Hashable, T] = {}

    def find(self, key: Hashable) -> T | None:
        return self._entries.get(key)

    def store(self, key: Hashable, value: T) -> T:
        if self._weight > self._capacity:
            self._entries, self._weight = {}, 0
        self._weight += self._weigh(value)
        self._entries[key] = value
        return value

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        value = self.find(key)
        return self.store(key, compute()) if value is None else value

    def get_each(self, points: Reals, tag: Hashable, compute: Callable[[Reals], Iterable[T]]) -> list[T]:
        """The entries for (point, tag); those that are missing come from one call of `compute`."""
        keys = [(point, tag) for point in points.tolist()]
        known = {key: value for key in keys if (value := self.find(key)) is not None}
        missing = [key for key in keys if key not in known]
        if missing:
            for key, value in zip(missing, compute(np.array([key[0] for key in missing])), strict=True):
                known[key] = self.store(key, value)
        return [known[key] for key in keys]


if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property
else:

    class cached_property:
        """Before Python 3.12 the standard one locks its whole class, and a forked child can inherit that lock."""

        def __init__(self, compute: Callable[[object], object]) -> None:
            self._compute, self.__doc__ = compute, compute.__doc__

        def __get__(self, instance: object, owner: type | None = None) -> object:
            if instance is None:
                return self
            return vars(instance).setdefault(self._compute.__name__, self._compute(instance))
