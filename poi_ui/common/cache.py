"""Results: a visit's own once it has sent a file, and until then shared by all visitors.

`st.cache_data` hashes only a sample of a large array, so keys here are built from the digest of
the whole data instead.
"""

import hashlib
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

from poi_ui.lifetime.bounded import Cache
from poi_ui.lifetime.current import current_tab
from poi_ui.lifetime.internals import is_in_script
from poi_ui.lifetime.owner import all_visits

T = TypeVar("T")


class _Results:
    def __init__(self) -> None:
        self._shared = Cache(most_entries=300, most_bytes=600_000_000)

    def get(self, key: Hashable) -> Any:
        """A download is made outside any script, so it can only go by the key."""
        visits = [current_tab().visit] if is_in_script() else all_visits()
        found = (cache.get(key) for cache in (*(each.results for each in visits), self._shared))
        return next((value for value in found if value is not None), None)

    def keeper(self, key: Hashable) -> Callable[[Any], None]:
        """Files a value for the running script's visit, from any thread."""
        if not is_in_script():
            return lambda _: None
        tab = current_tab()
        if tab.visit.is_private:
            return partial(tab.visit.results.put, key, source=tab.source)
        return partial(self._shared.put, key)


RESULTS = _Results()


def cached(key: Hashable, compute: Callable[[], T]) -> T:
    """For quick work. The result is shared, so it must not be changed."""
    value = RESULTS.get(key)
    if value is None:
        value = compute()
        RESULTS.keeper(key)(value)
    return value


def digest(*parts: object) -> str:
    """A short key for plain values, whose `repr` is complete: not for arrays or estimators."""
    return hashlib.blake2b(repr(parts).encode(), digest_size=12).hexdigest()
