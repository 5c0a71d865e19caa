"""Figures 3 to 19 and 26: singularities, the descent path, its integrands and the potentials."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ...stages.potentials import descent_path, potentials
from .sheets import (
    COLOURS,
    DOTS,
    GROUND_NAMES,
    REPORTED,
    Sheet,
    add_legend,
    panels,
    report_figure,
)
from .studies import catalog_study, with_sweep

_QUANTITIES = {"pi_x": ("Πx", "1/m"), "dpi_z_dz": ("∂Πz/∂z", "1/m²")}
_MARKED = {1e6: "o", 1e7: "s", 1e8: "^"}


def ground_sheets() -> Iterator[Sheet]:
    study = catalog_study("ssn259-descent")
    frequency = np.unique(np.r_[np.geomspace(1e6, 400e6, 60), list(_MARKED)])
    distance = 2 * study.antenna.height * np.tan(np.radians([0, 15, 30, 45, 60, 75]))
    wide = descent_path(with_sweep(study, frequency=frequency, distance=distance))
    wide = wide[["branch_point", "pole", "path"]].compute()
    yield _singularities(wide)
    yield _paths(wide)
    integrands = descent_path(study).sel(ground="soil").compute()
    for index, band in enumerate(("low", "mid", "high")):
        pair = integrands.isel(frequency=slice(2 * index, 2 * index + 2))
        yield _integrands(pair, 6 + 4 * index, band)
    yield _exact_and_asymptotic()
    yield _paths_and_singularities(wide)


def _locus(axes: Axes, xi: xr.DataArray, colour: str, label: str) -> None:
    axes.plot(xi.real, xi.imag, color=colour, label=label)
    for frequency, marker in _MARKED.items():
        point = xi.sel(frequency=frequency)
        axes.plot(point.real, point.imag, marker, color=colour, markersize=5)
    axes.set(xlabel="Re ξ (rad)", ylabel="Im ξ (rad)")


def _key_to_marks(axes: Axes) -> None:
    for frequency, marker in _MARKED.items():
        axes.plot([], [], marker, color="0.3", markersize=5, label=f"{frequency / 1e6:g} MHz")


def _singularities(data: xr.Dataset) -> Sheet:
    figure, axes = panels(1, 2, height=4.2)
    titles = {"branch_point": "Figure 3: branch point", "pole": "Figure 4: pole"}
    for each, (name, title) in zip(axes, titles.items(), strict=True):
        for ground, colour in zip(data.ground.values, COLOURS, strict=False):
            _locus(each, data[name].sel(ground=ground), colour, GROUND_NAMES[ground])
        each.set_title(title)
    _key_to_marks(axes[0])
    add_legend(figure, axes[0], columns=6)
    caption = (
        "The branch point (3.6) and the pole (3.8) nearest the path, from 1 to 400 MHz. "
        "The others are their mirror images."
    )
    return report_figure(figure, [3, 4], "singularities in the ξ plane", caption)


def _draw_paths(axes: Axes, data: xr.Dataset, colours: tuple[str, ...]) -> None:
    # The path is the same at every frequency; the lowest follows it farthest.
    for xi, colour in zip(data.path.isel(frequency=0), colours, strict=True):
        axes.plot(xi.real, xi.imag, color=colour, label=f"θ2 = {float(xi.image_angle):.0f}°")
    quarter = np.pi / 2
    corners = [-quarter, -quarter, quarter, quarter], [-9, 0, 0, 9]
    axes.plot(*corners, color="0.4", label="original path Γ", **REPORTED)
    axes.set(xlabel="Re ξ (rad)", ylabel="Im ξ (rad)", ylim=(-4, 4))


def _paths(data: xr.Dataset) -> Sheet:
    figure, (axes,) = panels(1, 1, height=4.2)
    _draw_paths(axes, data, COLOURS)
    add_legend(figure, axes, columns=7)
    caption = "The path (3.11) crosses the real axis at its saddle point ξ = θ2."
    return report_figure(figure, [5], "the steepest-descent path", caption)


def _paths_and_singularities(data: xr.Dataset) -> Sheet:
    figure, (axes,) = panels(1, 1, height=4.6)
    _draw_paths(axes, data.isel(distance=[0, 3]), COLOURS[:2])
    _locus(axes, data.branch_point.sel(ground="soil"), COLOURS[2], "branch point")
    _locus(axes, data.pole.sel(ground="soil"), COLOURS[3], "pole")
    _key_to_marks(axes)
    axes.set(xlim=(-0.5, 2.6), ylim=(-0.5, 3.7))
    add_legend(figure, axes)
    caption = (
        "Soil (10, 0.01 S/m), 1 to 400 MHz. A singularity between Γ and the path is captured: "
        "at 45° the branch point is, except at the lowest frequencies; the pole never is."
    )
    return report_figure(figure, [26], "paths and singularities of the 10 m dipole", caption)


def _integrands(data: xr.Dataset, first: int, band: str) -> Sheet:
    figure, axes = panels(2, 2, height=2.7)
    for index, each in enumerate(axes):
        angle = data.isel(distance=index // 2)
        name, (symbol, _) = list(_QUANTITIES.items())[index % 2]
        for frequency, colour in zip(data.frequency.values, COLOURS, strict=False):
            curve = angle.sel(frequency=frequency)
            t, values = curve.path_parameter, curve[f"{name}_integrand"]
            label = f"{frequency / 1e6:g} MHz"
            each.plot(t, values.real, color=colour, label=f"{label}, real")
            each.plot(t, values.imag, color=colour, label=f"{label}, imaginary", **REPORTED)
        reach = 0.8 * float(angle.path_parameter.max())
        each.set(xlabel="t", ylabel=("Q exp(−k r2 t²)", "Q2 exp(−k r2 t²) (1/m)")[index % 2])
        each.set_xlim(-reach, reach)
        each.set_title(f"Figure {first + index}: {symbol}, θ2 = {float(angle.image_angle):.0f}°")
    add_legend(figure, axes[0])
    caption = (
        "The integrands of (3.10a) and (3.13a) for h = 5 m over soil (10, 0.01 S/m). "
        "The frequencies are assumed."
    )
    return report_figure(figure, range(first, first + 4), f"{band}-frequency integrands", caption)


def _exact_and_asymptotic() -> Sheet:
    data = potentials(catalog_study("ssn259-potentials")).isel(distance=0).compute()
    megahertz = data.frequency / 1e6
    styles = {
        "exact": {"label": "exact"},
        "descent": {"label": "descent path", "markevery": 3, **DOTS},
        "fresnel": {"label": "Fresnel", **REPORTED},
        "second-order": {"label": "second order", "linestyle": "-."},
    }
    figure, axes = panels(2, 2, height=2.8, sharex=True)
    for column, (name, (symbol, unit)) in enumerate(_QUANTITIES.items()):
        top, bottom = axes[column::2]
        for (ground, style), colour in zip(styles.items(), COLOURS, strict=False):
            values = data[name].sel(ground=ground)
            top.loglog(megahertz, abs(values), color=colour, **style)
            if ground in ("fresnel", "second-order"):
                error = 100 * abs(values / data[name].sel(ground="exact") - 1)
                bottom.loglog(megahertz, error, color=colour, **style)
        bottom.plot([60, 60, 400], [100, 5, 5], ":", color="0.3", label="5% above 60 MHz")
        top.set(title=f"Figure {18 + column}: {symbol}", ylabel=f"|{symbol}| / I0 ({unit})")
        bottom.set(xlabel="frequency (MHz)", ylabel="error of the complex value (%)")
    add_legend(figure, *axes, columns=5)
    descent_error = max(
        float(abs(data[name].sel(ground="descent") / data[name].sel(ground="exact") - 1).max())
        for name in _QUANTITIES
    )
    caption = (
        "θ2 = 15° and h = 5 m over soil (10, 0.01 S/m). The descent path is within "
        f"{descent_error:.0e} of the exact value. The dotted corner is the report's bound on "
        "the Fresnel form's error."
    )
    return report_figure(figure, [18, 19], "exact and asymptotic potentials", caption)
