"""Value semantics for the public objects."""

from collections.abc import Hashable
from typing import Any


class Immutable:
    """Has no public attribute to set, and compares, hashes and pickles by what defines it."""

    def _define(self, *identity: Any, **_: Any) -> None:
        """Set the object up from what `_identity` returns."""
        raise NotImplementedError

    def _identity(self) -> tuple[Hashable, ...]:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and type(other) is type(self) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"{type(self).__name__} is immutable")
        super().__setattr__(name, value)

    def __getstate__(self) -> tuple[Hashable, ...]:
        return self._identity()

    def __setstate__(self, state: tuple[Hashable, ...]) -> None:
        self._define(*state)
