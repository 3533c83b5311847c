"""Compilation on first use, cached on disk where the disk allows."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from poi_core.solver.interrupt import checkpoint

P = ParamSpec("P")
R = TypeVar("R")


def compiled(kernel: Callable[P, R]) -> Callable[P, R]:
    """Compile `kernel` with numba when it is first called, so that importing costs nothing."""

    @functools.cache
    def build() -> Callable[..., R]:
        import numba

        options: Any = {"nogil": True, "fastmath": {"reassoc", "contract"}, "error_model": "numpy"}
        try:
            return numba.jit(kernel, cache=True, **options)
        except RuntimeError:  # neither the package folder nor the user's cache can be written
            return numba.jit(kernel, **options)

    @functools.wraps(kernel)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        checkpoint()
        return build()(*args, **kwargs)

    return call
