"""Appendix III's figures 5 to 12: currents, phase error, input resistance and patterns."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...model.loadings import TaperLoading
from ...model.study import Study
from ...stages.critical import critical_loading
from ...stages.pattern import pattern, principal_cuts
from ...stages.transfer import transfer
from .sheets import (
    COLOURS,
    CONVERGED,
    DOTS,
    GROUND_NAMES,
    REPORTED,
    Sheet,
    add_legend,
    appendix_figure,
    panels,
)
from .studies import as_in_report, catalog_study, with_sweep

_PATCHES = 41
_METHODS = f"The report's methods are {_PATCHES} patches (assumed) and the Fresnel form."
_CONE = 75  # degrees from the zenith: the lowest lobe of a wire one wavelength high
# label: (ground, loading)
_CASES = {
    "free space, unloaded": ("air", "bare"),
    "free space, Λ0 = 70.6 Ω/m": ("air", "critical-air"),
    "soil, unloaded": ("soil", "bare"),
    "soil, Λ0 = 61.3 Ω/m": ("soil", "critical-soil"),
}


def loading_sheets() -> Iterator[Sheet]:
    short, study = catalog_study("ssn259-short-dipole"), catalog_study("ssn259-patterns")
    tapers = {"unloaded": "bare", "Λ0 = 120 Ω/m": "light", "Λ0 = 247.2 Ω/m": "critical"}
    cases = {label: ("air", loading) for label, loading in tapers.items()}
    critical = critical_loading(short).critical_resistance.values.item()
    caption = (
        "The radius of 1 cm is assumed. With it the converged critical loading is "
        f"{critical:.0f} Ω/m, against the printed 247.2."
    )
    yield _currents(short, cases, 5, "current on a 2 m dipole at 450 MHz", caption)
    yield _against_loading(study)
    yield _against_frequency()
    caption = "The loadings are the critical ones that the report prints."
    yield _currents(study, _CASES, 9, "current on the 10 m dipole at 60 MHz", caption)
    yield _patterns(study)


def _both_ways(study: Study) -> list[tuple[Study, dict[str, Any]]]:
    return [(study, CONVERGED), (as_in_report(study, _PATCHES), REPORTED)]


def _key_to_methods(axes: Axes, reported: dict[str, Any] = REPORTED) -> None:
    axes.plot([], [], color="0.3", label="converged", **CONVERGED)
    axes.plot([], [], color="0.3", label="the report's methods", **reported)


def _currents(
    study: Study, cases: dict[str, tuple[str, str]], number: int, subject: str, caption: str
) -> Sheet:
    centres = np.arange(_PATCHES // 2 + 1) * study.antenna.length / _PATCHES
    patches = with_sweep(as_in_report(study, _PATCHES), position=centres)
    figure, (size, phase) = panels(1, 2)
    for variant, style in (study, CONVERGED), (patches, DOTS):
        currents = transfer(variant).transfer.isel(frequency=0).compute()
        for (label, (ground, loading)), colour in zip(cases.items(), COLOURS, strict=False):
            current = currents.sel(ground=ground, loading=loading)
            look = {"color": colour, "label": label if variant is study else None, **style}
            size.plot(current.position, 1e3 * abs(current), **look)
            phase.plot(current.position, np.degrees(np.unwrap(np.angle(current))), **look)
    size.set(xlabel="position (m)", ylabel="|I| for 1 V (mA)", ylim=0)
    phase.set(xlabel="position (m)", ylabel="unwrapped phase (°)")
    _key_to_methods(size, DOTS)
    add_legend(figure, size, columns=3)
    return appendix_figure(figure, [number], subject, f"{caption} {_METHODS}")


def _against_loading(study: Study) -> Sheet:
    tapers = {f"{value:g}": TaperLoading(resistance=value) for value in np.arange(0.0, 151, 3)}
    figure, (error, resistance) = panels(1, 2)
    for variant, style in _both_ways(study):
        curves = critical_loading(variant).phase_error_curve.isel(frequency=0).compute()
        impedance = transfer(variant.replace(loading=tapers)).impedance.isel(frequency=0).compute()
        for ground, colour in zip(study.ground, COLOURS, strict=False):
            label = GROUND_NAMES[ground] if variant is study else None
            look = {"color": colour, "label": label, **style}
            error.semilogy(curves.taper, curves.sel(ground=ground), **look)
            resistance.plot(impedance.loading_resistance, impedance.sel(ground=ground).real, **look)
    error.set(title="Figure 6", xlabel="Λ0 (Ω/m)", ylabel="phase error ER (degree²)")
    resistance.set(title="Figure 7", xlabel="Λ0 (Ω/m)", ylabel="input resistance (Ω)")
    _key_to_methods(error)
    add_legend(figure, error)
    caption = f"ER is a mean over the arm; the report's is a sum over its patches. {_METHODS}"
    return appendix_figure(figure, [6, 7], "the effect of the loading at 60 MHz", caption)


def _against_frequency() -> Sheet:
    study = catalog_study("ssn259-impedance")
    labels = {"bare": "unloaded", "heavy": "Λ0 = 40 Ω/m"}
    figure, (axes,) = panels(1, 1)
    for variant, style in _both_ways(study):
        resistance = transfer(variant).impedance.sel(ground="air").real.compute()
        for (loading, label), colour in zip(labels.items(), COLOURS, strict=False):
            look = {"color": colour, "label": label if variant is study else None, **style}
            axes.plot(resistance.frequency / 1e6, resistance.sel(loading=loading), **look)
    axes.set(xlabel="frequency (MHz)", ylabel="input resistance (Ω)", ylim=0)
    _key_to_methods(axes)
    add_legend(figure, axes)
    caption = f"2L = 10 m. The radius of 5 cm, the {_PATCHES} patches and the band are assumed."
    return appendix_figure(figure, [8], "input resistance in free space", caption)


def _field_strengths(study: Study) -> list[xr.DataArray]:
    """|E| round the three principal cuts and the cone, each along `angle`."""
    cuts = principal_cuts(study).far_field.compute()
    cone = pattern(with_sweep(study, theta=[_CONE])).far_field.isel(theta=0).compute()
    fields = [*cuts.transpose("cut", ...), cone.rename(phi="angle")]
    return [
        (abs(field.isel(frequency=0)) ** 2).sum("polarization", skipna=False) ** 0.5
        for field in fields
    ]


def _patterns(study: Study) -> Sheet:
    figure, axes = panels(2, 2, height=4.0, subplot_kw={"projection": "polar"})
    for variant, style in _both_ways(study):
        planes = [
            [plane.sel(ground=ground, loading=loading) for ground, loading in _CASES.values()]
            for plane in _field_strengths(variant)
        ]
        peak = max(float(field.max()) for field in planes[0])
        for each, fields in zip(axes, planes, strict=True):
            for field, label, colour in zip(fields, _CASES, COLOURS, strict=False):
                look = {"color": colour, "label": label if variant is study else None, **style}
                each.plot(np.radians(field.angle), field / peak, **look)
    titles = (
        "Figure 10: x–z plane, from the zenith",
        "Figure 11: y–z plane, from the zenith",
        "Figure 12: x–y plane, from the wire",
        f"Figure 12, raised: {90 - _CONE}° above the horizon",
    )
    for each, title in zip(axes, titles, strict=True):
        each.set(title=title, ylim=0, rlabel_position=0)
        each.set_yticks(MaxNLocator(4, steps=[1, 2, 5]).tick_values(*each.get_ylim())[1:-1])
        each.tick_params(labelsize="small")
    for each in axes[:2]:
        each.set(theta_zero_location="N", theta_direction=-1, rlabel_position=115)
    _key_to_methods(axes[0])
    add_legend(figure, axes[0], columns=3)
    caption = (
        "|E| for 1 V, over its greatest value in figure 10; each panel has its own scale. Over "
        "soil the far field vanishes in the x–y plane, so the last panel adds the cone of the "
        f"lowest lobe. {_METHODS}"
    )
    return appendix_figure(figure, [10, 11, 12], "radiation patterns at 60 MHz", caption)
