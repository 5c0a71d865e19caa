"""The spectrum of the current that a pulse drives."""

import xarray as xr

from ..errors import InputError
from ..model.pulse_base import BasePulse
from ..model.pulses import Pulse
from ..physics.constants import Array
from .lazy import blockwise, chunked
from .provenance import Variables, assemble, study_of


def spectrum(transfer: xr.Dataset, pulse: Pulse | None = None) -> xr.Dataset:
    """`spectrum` I = V H, the report's (5.4), and `pulse_spectrum` V. Nothing is solved again.

    `transfer` comes from the transfer stage, a run or an archive. The pulse defaults to its own.
    """
    study = study_of(transfer, pulse=pulse) if pulse else study_of(transfer)
    if study.pulse is None:
        raise InputError("pulse: the study has none; pass one, or add a [pulse]")
    if "transfer" not in transfer or "frequency" not in transfer.transfer.dims:
        raise InputError("a spectrum needs `transfer` along frequency; add sweep.frequency")
    known = transfer.transfer
    variables = spectrum_variables(known.variable, known.frequency.values, study.pulse)
    return assemble(study, variables, known.coords)


def spectrum_variables(transfer: xr.Variable, frequency: Array, pulse: BasePulse) -> Variables:
    transfer = transfer.chunk()
    # One task, so that a long record is sent to a cluster and transformed once.
    whole = blockwise(pulse.spectrum, ("frequency",), chunked("frequency", frequency, -1))
    product = transfer * whole.chunk({"frequency": transfer.chunksizes["frequency"]})
    return {"spectrum": xr.Variable(product.dims, product.data), "pulse_spectrum": whole}
