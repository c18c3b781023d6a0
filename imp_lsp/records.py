"""Immutable dataclasses that are quick to define and to make.

`dataclass(frozen=True)` compiles six methods for each class, which added up to a fifth of the time of a small
proof. These compile only `__init__`, and leave it to mypy to forbid assignment.
"""

from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
def entity(cls: type[T]) -> type[T]:
    """It keeps the equality, hash and repr that it inherits."""
    cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` makes one, slowly
    return dataclass(eq=False, repr=False)(cls)


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: type[T]) -> type[T]:
    """Two of one class are equal when they differ only in fields marked `compare=False`."""
    made: Any = entity(cls)
    names = [each.name for each in fields(made)]
    values = attrgetter("__class__", *[each.name for each in fields(made) if each.compare])

    def equals(self: T, other: object) -> bool:
        return values(self) == values(other) if type(other) is type(self) else NotImplemented

    def written(self: T) -> str:
        return f"{type(self).__name__}({', '.join([f'{name}={getattr(self, name)!r}' for name in names])})"

    made.__eq__, made.__hash__, made.__repr__ = equals, lambda self: hash(values(self)), written
    return cls
