"""Immutable values that go to JSON and back."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass, replace
from typing import Any, NoReturn, Self, TypeVar

import msgspec
import numpy as np

from poi_core.errors import InputError

T = TypeVar("T")


class FrozenDict(dict[Any, Any]):
    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A recipe cannot be changed. Make another with its `replace`.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class Frozen:
    """The base of a frozen dataclass whose lists and dicts are frozen too."""

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            object.__setattr__(self, name, _frozen(value))

    def replace(self, **changes: Any) -> Self:
        """A copy with other values in these fields."""
        return replace(self, **changes)  # type: ignore[type-var]


def to_plain(value: Any) -> Any:
    """As JSON values, without the fields that are at their defaults or marked as not saved."""
    if is_dataclass(value):
        found = ((each, getattr(value, each.name)) for each in fields(value))
        return {
            each.name: to_plain(it)
            for each, it in found
            if each.metadata.get("saved", True) and it != _default(each)
        }
    if isinstance(value, Mapping):
        return {name: to_plain(each) for name, each in value.items()}
    return [to_plain(each) for each in value] if isinstance(value, tuple | list) else value


def from_plain(kind: type[T], values: object) -> T:
    try:
        return msgspec.convert(values, kind)
    except (msgspec.ValidationError, RecursionError) as error:
        raise InputError(f"These settings are damaged: {error}. Choose them again.") from error


def digest_of(*values: object) -> str:
    """A short key that stands for these values, whatever the order of their mappings."""
    text = json.dumps(to_plain(values), sort_keys=True, default=repr)
    return hashlib.blake2b(text.encode(), digest_size=12).hexdigest()


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return FrozenDict({name: _frozen(each) for name, each in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, tuple | list) else value
