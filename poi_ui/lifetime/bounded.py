"""A cache that is bounded in number and in memory, and a way to weigh what it holds."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")
SMALL_BYTES = 100_000
"""A finished check is smaller than this. It took long, so it is not given up for its memory."""


class _Entry(NamedTuple):
    value: Any
    size: int
    source: str | None


class Cache:
    """Forgets the least recently used entries first, but always keeps the newest."""

    def __init__(self, most_entries: int, most_bytes: int) -> None:
        self._most_entries, self._most_bytes = most_entries, most_bytes
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key].value

    def put(self, key: Hashable, value: Any, source: str | None = None) -> None:
        """`source` names the upload that the value was derived from."""
        entry = _Entry(value, footprint(value), source)
        with self._lock:
            self._entries[key] = entry
            self._entries.move_to_end(key)
            if len(self._entries) > self._most_entries:
                self._entries.popitem(last=False)
            excess = sum(each.size for each in self._entries.values()) - self._most_bytes
            for older, (_, size, _) in list(self._entries.items())[:-1]:
                if excess > 0 and size >= SMALL_BYTES:
                    del self._entries[older]
                    excess -= size

    def fetch(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The value under `key`, which is computed and kept if there is none."""
        if (value := self.get(key)) is None:
            self.put(key, value := compute())
        return value

    def drop(self, source: str) -> None:
        with self._lock:
            for key in [key for key, entry in self._entries.items() if entry.source == source]:
                del self._entries[key]

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()


def footprint(value: object, besides: Iterable[object] = ()) -> int:
    """About how many bytes of arrays, tables and text `value` holds, `besides` apart."""
    total, seen, waiting = 0, set(map(id, besides)), [value]
    while waiting:
        item = waiting.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray) and isinstance(item.base, np.ndarray):
            waiting.append(item.base)
        elif isinstance(item, np.ndarray | pd.Series | pd.Index):
            total += item.nbytes
        elif isinstance(item, pd.DataFrame):
            is_sparse = item.shape[1] and isinstance(item.dtypes.iloc[0], pd.SparseDtype)
            total += sum(it.array.nbytes for _, it in item.items()) if is_sparse else 8 * item.size
        elif isinstance(item, str | bytes):
            total += len(item)
        elif isinstance(item, dict):
            waiting += dict.values(item)
        elif isinstance(item, list | tuple):
            waiting += item
        elif not callable(item):
            waiting += getattr(item, "__dict__", {}).values()
    return total
