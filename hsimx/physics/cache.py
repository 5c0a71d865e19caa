"""One store per process for tables that depend on geometry alone, bounded in bytes."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import cachetools

_STORE: cachetools.LRUCache[Any, Any] = cachetools.LRUCache(
    maxsize=768 * 2**20, getsizeof=lambda table: table.nbytes
)
_BUILDING = threading.Condition()

Builder = TypeVar("Builder", bound=Callable[..., Any])


def reused(build: Builder) -> Builder:
    """Keep what `build` returns, which must have `nbytes`. Threads wait for one that is building."""
    key = partial(cachetools.keys.hashkey, build.__qualname__)
    return cast(Builder, cachetools.cached(_STORE, key=key, condition=_BUILDING)(build))


def forget_tables() -> None:
    """Empty the store."""
    with _BUILDING:
        _STORE.clear()
