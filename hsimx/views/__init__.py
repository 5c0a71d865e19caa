"""Plots of a result as HoloViews objects, and the pages that arrange them."""

from importlib import import_module
from typing import Any

# Names load on first use, so that the report's figures do not wait for Bokeh and Panel.
_PUBLIC = {
    "page": ["save_page"],
    "plots": [
        "plot_along_wire",
        "plot_critical_loading",
        "plot_field_map",
        "plot_field_transfer",
        "plot_fields",
        "plot_figures",
        "plot_geometry",
        "plot_impedance",
        "plot_pattern",
        "plot_position_time",
        "plot_potentials",
        "plot_spectrum",
        "plot_tradeoff",
        "plot_transfer",
        "plot_transient",
    ],
}
_MODULE_OF = {name: module for module, names in _PUBLIC.items() for name in names}

__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'hsimx.views' has no attribute {name!r}")
    return getattr(import_module(f".{_MODULE_OF[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(_MODULE_OF)
