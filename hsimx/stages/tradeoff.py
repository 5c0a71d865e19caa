"""The trade of peak against ringing over the taper's Λ0, and the best point on it."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy.interpolate import PchipInterpolator

from ..errors import InputError
from ..model.axes import values_of
from ..model.goals import Design, Signal, design_signal
from ..model.loadings import TaperLoading, WuKingLoading
from ..model.probes import labels_of, points_of
from ..model.study import Study
from ..physics.constants import Array
from ..physics.laplace import LaplaceLine
from .fields import field_variables
from .figures import signal_figures
from .labels import coordinates, numbers
from .transfer import transfer_variables
from .transient import in_time

# Ringing below this is as good as none, and near the solver's own error.
QUIET = 1e-3
# The first tapers to try, in units of Wu and King's.
_LADDER = np.geomspace(0.02, 8, 20)
_CLOSER = 8


def point_of(study: Study, label: str) -> Array:
    """Where the probe point of this label is, in metres."""
    group = label if label in study.probes else label.rpartition("[")[0]
    probe = study.probes[group]
    return points_of(probe).reshape(-1, 3)[labels_of(group, probe).index(label)]


def narrowed(study: Study, design: Design) -> Study:
    """The study with only what the design looks at: one ground, and one position or probe."""
    signal = design_signal(study)
    return study.replace(
        ground={design.ground: study.ground[str(design.ground)]},
        probes={signal.probe: point_of(study, signal.probe)} if signal.probe else {},
        sweep={"time": study.sweep.time, "position": [signal.position or 0.0]},
        limits=None,
        critical_loading=None,
    )


def tradeoff(study: Study, design: Design, line: LaplaceLine) -> xr.Dataset:
    """`peak_loss` and `ringing` along `design_taper`, with more tapers round the best one.

    `study` is a narrowed one. All tapers of a pass share each matrix fill.
    """
    if design.resistance is None:
        tapers = _rounded(WuKingLoading().strength(study.antenna) * _LADDER)
    else:
        tapers = values_of(design.resistance)
    curve = _solved(study, line, np.union1d(tapers, 0))
    _check_bare(curve.isel(design_taper=0), design, design_signal(study))
    closer = np.setdiff1d(_closer(_with_loss(curve), design), curve.design_taper)
    if len(closer):
        curve = xr.concat([curve, _solved(study, line, closer)], "design_taper")
    curve = _with_loss(curve.sortby("design_taper"))
    if best(curve, design) == 0:
        raise InputError(
            f"design.peak_loss: the goal cannot be met, since no taper that costs "
            f"{design.peak_loss:.2%} of the peak or less lowers the bare wire's ringing of "
            f"{curve.ringing[0]:.1%}; allow a greater loss, or choose another place"
        )
    return curve


def best(curve: xr.Dataset, design: Design) -> int:
    """The index of the lightest taper with the least ringing among those that keep enough peak."""
    ringing = curve.ringing.clip(min=design.ringing or QUIET)
    return int(ringing.where(curve.peak_loss <= design.peak_loss).fillna(np.inf).values.argmin())


def shortfalls(curve: xr.Dataset, design: Design) -> Iterator[str]:
    """Warnings about the best point."""
    index = best(curve, design)
    ringing = curve.ringing.values
    if design.ringing is not None and ringing[index] > design.ringing:
        losses = curve.peak_loss.values[ringing <= design.ringing]
        yield (
            f"the goal cannot be met: the ringing is {ringing[index]:.2%} at best, not "
            f"{design.ringing:.2%}; "
            + (
                f"that takes a loss of peak of about {losses.min():.0%}"
                if len(losses)
                else f"no taper that was tried goes below {np.nanmin(ringing):.2%}"
            )
        )
    if index == len(ringing) - 1:
        yield "the heaviest taper that was tried is the best; try heavier ones in design.resistance"


def remarks(curve: xr.Dataset, design: Design) -> Iterator[str]:
    """A note, if the best point leaves some of the allowed loss unused."""
    index = best(curve, design)
    point = curve.isel(design_taper=index)
    if index + 1 < curve.sizes["design_taper"] and curve.peak_loss[index + 1] <= design.peak_loss:
        enough = design.ringing or QUIET
        why = f"is down to {enough:.2%}" if point.ringing <= enough else "is at its least"
        yield (
            f"design.peak_loss does not bind: the ringing {why} at a loss of "
            f"{point.peak_loss:.1%}, short of the {design.peak_loss:.1%} allowed"
        )


def _solved(study: Study, line: LaplaceLine, tapers: Array) -> xr.Dataset:
    loadings = {str(index): TaperLoading(resistance=each) for index, each in enumerate(tapers)}
    study, signal = study.replace(loading=loadings), design_signal(study)
    if signal.probe is None:
        waveform = in_time(study, line, transfer_variables(study, line)["damped_transfer"])
    else:
        waveform = field_variables(study, line)[signal.quantity]
    result = xr.Dataset({signal.quantity: waveform}, coordinates(study, waveform.dims))
    found = signal_figures(result, study, signal)[["peak", "ringing"]].compute()
    return xr.Dataset(
        {name: ("design_taper", each.values.ravel()) for name, each in found.items()},
        {"design_taper": numbers("design_taper", tapers)},
    )


def _with_loss(curve: xr.Dataset) -> xr.Dataset:
    return curve.assign(peak_loss=1 - curve.peak / curve.peak.values[0])


def _check_bare(bare: xr.Dataset, design: Design, signal: Signal) -> None:
    if bare.peak == 0:
        raise InputError(f"design: the {signal} is zero; choose another place or component")
    if np.isnan(bare.ringing):
        raise InputError(
            f"sweep.time: the window does not hold the peak of the {signal} on the bare wire and "
            "a period of its ringing; start it before the pulse, and lengthen it"
        )
    if bare.ringing <= (design.ringing or QUIET):
        raise InputError(
            f"design: the {signal} rings by only {bare.ringing:.2%} on the bare wire, so it needs "
            "no loading; choose another place, or a lower design.ringing"
        )


def _closer(curve: xr.Dataset, design: Design) -> Array:
    """Tapers between the neighbours of the best one, and just short of where the loss binds."""
    tapers, loss, index = curve.design_taper.values, curve.peak_loss.values, best(curve, design)
    low, high = tapers[max(index - 1, 0)], tapers[min(index + 1, len(tapers) - 1)]
    known = np.isfinite(loss)
    if known.sum() > 1:
        roots = PchipInterpolator(tapers[known], loss[known]).solve(design.peak_loss, False, False)
        roots = roots[(roots >= tapers[index]) & (roots < high)]
        if len(roots):
            between = np.linspace(low, roots[0], _CLOSER)[1:-1]
            return _rounded(np.r_[between, roots[0] * np.array([0.98, 0.995, 1, 1.01])])
    return _rounded(np.linspace(low, high, _CLOSER + 2)[1:-1])


def _rounded(tapers: Array) -> Array:
    return np.array([float(f"{each:.3g}") for each in tapers])
