"""Who does a result's work. The dashboard has a worker of its own, which does it in threads."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from poi_core.selection.parallel import Progress

T = TypeVar("T")
Report = Callable[[str, float], None]
"""Is told what is being done, and the share of it that is finished."""


@dataclass(frozen=True)
class Task(Generic[T]):
    """Slow work. `key` stands for all that its outcome depends on, and its second part names it."""

    key: tuple[Hashable, ...]
    text: str
    work: Callable[[Progress], T]


class Worker:
    """Does each piece of work when it is first needed, and keeps the outcome."""

    def __init__(self, report: Report | None = None) -> None:
        self._report = report or (lambda text, done: None)
        self._kept: dict[Hashable, Any] = {}

    def keep(self, key: Hashable, make: Callable[[], T]) -> T:
        """For quick work. The outcome is shared, so it must not be changed."""
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]

    def wait(self, task: Task[T]) -> T:
        return Worker.keep(self, task.key, lambda: self._do(task))

    def outcome(self, task: Task[T], is_wanted: bool = True) -> T | None:
        """For work that a result can be shown without: None if it has not been done."""
        return self.wait(task) if is_wanted else None

    def _do(self, task: Task[T]) -> T:
        progress = partial(self._report, task.text)
        progress(0.0)
        outcome = task.work(progress)
        progress(1.0)
        return outcome
