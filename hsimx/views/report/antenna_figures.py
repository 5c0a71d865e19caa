"""Figures 21 to 25 and 27 to 47: impedance, pulse, transfer function, spectrum and transient."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from ...model.axes import values_of
from ...model.pulses import GaussianPulse
from ...model.study import Study
from ...physics.constants import LIGHT_SPEED
from ...stages.run import run
from ...stages.transfer import transfer
from .sheets import COLOURS, CONVERGED, DOTS, REPORTED, Sheet, add_legend, panels, report_figure
from .studies import as_in_report, catalog_study, with_sweep

_PARTS = (np.real, "resistance (Ω)"), (np.imag, "reactance (Ω)")
_PLACES = "at the feed", "midway along the arm", "at the end patch"
_LOADINGS = {"bare": "unloaded", "light": "Λ0 = 20 Ω/m", "heavy": "Λ0 = 40 Ω/m"}
_FRESNEL_ABOVE = 60e6  # Hz, as in section 5.1
_METHODS = (
    "The report's methods are 101 patches (assumed), the descent path up to 60 MHz and the "
    "Fresnel form above. Soil (10, 0.01 S/m)."
)


def impedance_sheets() -> Iterator[Sheet]:
    yield _free_space_impedance()
    yield from _impedance_with_height()


def _free_space_impedance() -> Sheet:
    study = catalog_study("ssn259-impedance")
    figure, axes = panels(1, 2)
    for case, label, colour, style in (
        (study, "converged", COLOURS[0], CONVERGED),
        (as_in_report(study, 41), "41 patches", COLOURS[1], REPORTED),
    ):
        impedance = transfer(case).impedance.sel(loading="bare", ground="air").compute()
        for number, each, (part, name) in zip((21, 22), axes, _PARTS, strict=True):
            each.plot(
                impedance.frequency / 1e6, part(impedance), color=colour, label=label, **style
            )
            each.set(title=f"Figure {number}", xlabel="frequency (MHz)", ylabel=name)
    add_legend(figure, axes[0])
    caption = "2L = 10 m. The radius of 5 cm, the patches and the band are assumed."
    return report_figure(figure, [21, 22], "input impedance in free space", caption)


def _impedance_with_height() -> Iterator[Sheet]:
    study = catalog_study("ssn259-height")
    heights = np.r_[3, 4, 6, 8, 11:63:4].astype(float)

    def over_heights(case: Study) -> xr.DataArray:
        raised = (case.replace(antenna=case.antenna.replace(height=h)) for h in heights)
        return xr.concat(
            [transfer(each).impedance.squeeze() for each in raised], "height"
        ).compute()

    converged = over_heights(study)
    descent = over_heights(as_in_report(study, 21, "steepest-descent"))
    fresnel = over_heights(as_in_report(study, 21, "fresnel"))
    curves = {
        "metal": {"converged": converged, "21 patches": descent},
        "soil": {
            "converged": converged,
            "21 patches, descent path": descent,
            "21 patches, Fresnel": fresnel,
        },
    }
    subjects = {"metal": "a perfect ground", "soil": "soil (10, 0.01 S/m)"}
    wavelengths = heights * float(converged.frequency) / LIGHT_SPEED
    for number, ground in enumerate(curves, 23):
        figure, axes = panels(1, 2)
        looks = zip(curves[ground].items(), COLOURS, (CONVERGED, DOTS, REPORTED), strict=False)
        for (label, impedance), colour, style in looks:
            for each, (part, name) in zip(axes, _PARTS, strict=True):
                values = part(impedance.sel(ground=ground))
                each.plot(wavelengths, values, color=colour, label=label, **style)
                each.set(xlabel="height (wavelengths)", ylabel=name)
        add_legend(figure, axes[0])
        caption = (
            "3 MHz and a radius of 0.005 λ are given. The half-wave length, the axes, the patches "
            "and the ground's conductivity are assumed. Miller's curves are not drawn. So few "
            "patches shift the resonance, which offsets the reactance."
        )
        yield report_figure(figure, [number], f"input impedance over {subjects[ground]}", caption)


def current_sheets() -> Iterator[Sheet]:
    yield _pulse()
    patches, whole = catalog_study("ssn259-patches"), catalog_study("ssn259")
    whole = with_sweep(
        whole.replace(ground={"soil": whole.ground["soil"]}), position=patches.positions
    )
    converged = run(whole)[["transfer", "spectrum", "current"]].squeeze("ground").compute()
    reported = _by_the_report(patches, converged.time)
    for first, name, loading in (
        (27, "transfer", "bare"),
        (30, "transfer", "heavy"),
        (33, "spectrum", "bare"),
        (36, "spectrum", "heavy"),
        (39, "current", "bare"),
        (42, "current", "light"),
        (45, "current", "heavy"),
    ):
        draw = _transients if name == "current" else _spectra
        pair = converged[name].sel(loading=loading), reported[name].sel(loading=loading)
        yield draw(first, _LOADINGS[loading], *pair)


def _by_the_report(study: Study, time: xr.DataArray) -> xr.Dataset:
    """Section 5: two ground methods joined at 60 MHz, and (5.5) summed over real frequencies."""
    assert study.sweep.frequency is not None and study.solver.segments is not None
    frequency = values_of(study.sweep.frequency)
    low = frequency <= _FRESNEL_ABOVE
    descent = as_in_report(study, study.solver.segments, "steepest-descent")
    bands = (
        with_sweep(descent, frequency=frequency[low]),
        with_sweep(study, frequency=frequency[~low]),
    )
    parts = [run(band)[["transfer", "spectrum"]].squeeze("ground", drop=True) for band in bands]
    result = xr.concat(parts, "frequency").compute()
    waves = np.exp(2j * np.pi * time * result.frequency)
    step = frequency[1] - frequency[0]
    return result.assign(current=2 * step * xr.dot(waves, result.spectrum, dim="frequency").real)


def _pulse() -> Sheet:
    figure, (waveform, spectrum) = panels(1, 2)
    time, frequency = np.linspace(-20e-9, 20e-9, 401), np.linspace(0, 400e6, 401)
    for sigma, colour in zip((2e-9, 5e-9), COLOURS, strict=False):
        pulse = GaussianPulse(sigma=sigma)
        waveform.plot(
            time * 1e9, pulse.waveform(time), color=colour, label=f"σ = {sigma * 1e9:g} ns"
        )
        spectrum.plot(frequency / 1e6, abs(pulse.spectrum(frequency)) * 1e9, color=colour)
    waveform.set(xlabel="time (ns)", ylabel="v (V)")
    spectrum.set(xlabel="frequency (MHz)", ylabel="|V| (mV/MHz)")
    add_legend(figure, waveform)
    caption = "Both widths are assumed. The figures below use 2 ns, which fits the 400 MHz band."
    return report_figure(figure, [25], "the Gaussian pulse", caption)


def _spectra(first: int, loading: str, converged: xr.DataArray, reported: xr.DataArray) -> Sheet:
    subject, unit, scale = {
        "transfer": ("transfer function", "|H| (mA/V)", 1e3),
        "spectrum": ("current spectrum", "|I| (µA/MHz)", 1e12),
    }[str(converged.name)]
    figure, axes = panels(3, 2, height=1.9, sharex=True)
    for index, place in enumerate(_PLACES):
        size, phase = axes[2 * index : 2 * index + 2]
        for data, look in _looks(converged, reported):
            values, megahertz = data.isel(position=index), data.frequency / 1e6
            size.plot(megahertz, scale * abs(values), **look)
            phase.plot(megahertz, np.degrees(np.unwrap(np.angle(values))), **look)
        size.set(title=f"Figure {first + index}: {place}", ylabel=unit, ylim=0)
        phase.set_ylabel("unwrapped phase (°)")
    for each in axes[-2:]:
        each.set(xlabel="frequency (MHz)", xlim=(0, 400))
    add_legend(figure, axes[0])
    return report_figure(figure, range(first, first + 3), f"{subject}, {loading}", _METHODS)


def _transients(first: int, loading: str, converged: xr.DataArray, reported: xr.DataArray) -> Sheet:
    figure, axes = panels(3, 1, height=1.9, sharex=True)
    for index, (each, place) in enumerate(zip(axes, _PLACES, strict=True)):
        for data, look in _looks(converged, reported):
            each.plot(data.time * 1e9, 1e3 * data.isel(position=index), **look)
        each.set(title=f"Figure {first + index}: {place}", ylabel="current (mA)")
    axes[-1].set(xlabel="time (ns)", xlim=(0, 300))
    add_legend(figure, axes[0])
    caption = f"{_METHODS} Their transient is summed over 400 real frequencies, 1 MHz apart."
    return report_figure(figure, range(first, first + 3), f"transient current, {loading}", caption)


def _looks(converged: xr.DataArray, reported: xr.DataArray) -> list[tuple[xr.DataArray, dict]]:
    return [
        (converged, {"color": COLOURS[0], "label": "converged", **CONVERGED}),
        (reported, {"color": COLOURS[1], "label": "the report's methods", **REPORTED}),
    ]
