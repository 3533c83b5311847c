"""Results shared by all visitors, bounded in number and in memory.

`st.cache_data` hashes only a sample of a large array, so keys here are built from the digest of
the whole data instead.
"""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")


class Cache:
    """Forgets the least recently used entries first, but always keeps the newest."""

    def __init__(self, most_entries: int, most_bytes: int) -> None:
        self._most_entries, self._most_bytes = most_entries, most_bytes
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Any) -> None:
        size = footprint(value)
        with self._lock:
            self._entries[key] = value, size
            self._entries.move_to_end(key)
            while len(self._entries) > 1 and self._is_overfull():
                self._entries.popitem(last=False)

    def _is_overfull(self) -> bool:
        total = sum(size for _, size in self._entries.values())
        return len(self._entries) > self._most_entries or total > self._most_bytes


RESULTS = Cache(most_entries=300, most_bytes=600_000_000)


def cached(key: Hashable, compute: Callable[[], T]) -> T:
    """For quick work. The result is shared, so it must not be changed."""
    value = RESULTS.get(key)
    if value is None:
        value = compute()
        RESULTS.put(key, value)
    return value


def digest(*parts: object) -> str:
    """A short key for plain values, whose `repr` is complete: not for arrays or estimators."""
    return hashlib.blake2b(repr(parts).encode(), digest_size=12).hexdigest()


def footprint(value: object) -> int:
    """About how many bytes of arrays, tables and text `value` holds."""
    total, seen, waiting = 0, set(), [value]
    while waiting:
        item = waiting.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray | pd.Series):
            total += item.nbytes
        elif isinstance(item, pd.DataFrame):
            total += 8 * item.size
        elif isinstance(item, str | bytes):
            total += len(item)
        elif isinstance(item, dict):
            waiting += item.values()
        elif isinstance(item, list | tuple):
            waiting += item
        elif not callable(item):
            waiting += getattr(item, "__dict__", {}).values()
    return total
