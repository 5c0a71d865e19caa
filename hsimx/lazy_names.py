"""Public names that load their module on first use."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def lazy_names(
    package: str, public: dict[str, list[str]]
) -> tuple[list[str], Callable[[str], Any]]:
    """The names in `public`, which lists them by module, and the package's `__getattr__`."""
    module_of = {name: module for module, names in public.items() for name in names}

    def load(name: str) -> Any:
        if name not in module_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f".{module_of[name]}", package), name)

    return list(module_of), load
