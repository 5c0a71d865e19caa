"""Figures of transients, their uniformity over probes, and the study's limits on both."""

from functools import partial

import numpy as np
import xarray as xr

from ..errors import InputError
from ..model.goals import figure_units
from ..physics import waveforms

_LONG_NAMES = {
    "peak": "largest magnitude",
    "peak_time": "time of the peak",
    "rise_time": "rise time from 10% to 90%",
    "width": "width at half peak",
    "peak_derivative": "largest magnitude of the time derivative",
    "impulse": "integral over the window",
    "action": "integral of the square over the window",
    "ringing": "late-time ringing, relative to the peak",
}
# A component this far below the strongest is zero by symmetry, and holds only rounding.
_ROUNDING = 1e-9


def waveform_figures(signal: xr.DataArray) -> xr.Dataset:
    """Reduce `time` to the peak, rise time, width, integrals and ringing; lazily if dask-backed.

    Each component of a field is taken by itself. A figure that the window does not hold is NaN.
    """
    signal = _whole_in_time(signal)
    units = figure_units(str(signal.attrs.get("units", "1")))
    if "component" in signal.dims:
        size = abs(signal).max("time")
        signal = signal * (size >= _ROUNDING * size.max("component"))
    stacked = xr.apply_ufunc(
        partial(waveforms.figures, signal.time.values.astype(float)),
        signal,
        input_core_dims=[["time"]],
        output_core_dims=[["figure"]],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {"figure": len(waveforms.FIGURES)}},
    ).drop_attrs(deep=False)
    return xr.Dataset(
        {
            name: stacked.isel(figure=index).assign_attrs(
                units=units[name], long_name=_LONG_NAMES[name]
            )
            for index, name in enumerate(waveforms.FIGURES)
        }
    )


def along_peak(field: xr.DataArray) -> xr.DataArray:
    """A field's signed part along the direction that it has when it is strongest."""
    if "component" not in field.dims:
        return field
    field = _whole_in_time(field)
    return xr.apply_ufunc(
        waveforms.along_peak,
        field.chunk(component=-1) if field.chunks else field,
        input_core_dims=[["time", "component"]],
        output_core_dims=[["time"]],
        dask="parallelized",
        output_dtypes=[float],
        keep_attrs=True,
    )


def uniformity(field: xr.DataArray) -> xr.DataArray:
    """The strongest peak over the weakest, in dB, among the probes of a transient field.

    The peak is that of the whole vector, unless one component has been selected.
    """
    if not isinstance(field, xr.DataArray) or field.sizes.get("probe", 0) < 2:
        raise InputError("uniformity takes a field at two probes or more, such as result.e_field")
    peak = waveform_figures(along_peak(field)).peak
    strongest, weakest = peak.max("probe", skipna=False), peak.min("probe", skipna=False)
    spread = 20 * xr.apply_ufunc(np.log10, strongest / weakest.where(weakest > 0), dask="allowed")
    spread.attrs = {"units": "dB", "long_name": "strongest peak over the weakest"}
    return spread.rename("uniformity")


def _whole_in_time(signal: xr.DataArray) -> xr.DataArray:
    if not isinstance(signal, xr.DataArray) or "time" not in signal.dims:
        raise InputError("figures need one variable with a time dimension, such as result.current")
    if "time" not in signal.coords or signal.time.dtype.kind not in "fiu":
        raise InputError("figures need a time coordinate in seconds; assign one")
    if signal.sizes["time"] == 0 or not np.isfinite(signal.time.values).all():
        raise InputError("figures need finite times, and at least one; check the selection")
    if signal.dtype.kind not in "fiu":
        raise InputError(f"figures need a real waveform, not one of {signal.dtype}")
    if signal.chunks is None or len(signal.chunksizes["time"]) == 1:
        return signal
    return signal.chunk(dict.fromkeys(signal.dims, "auto") | {"time": -1})
