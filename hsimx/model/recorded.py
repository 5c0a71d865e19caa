"""A pulse given by samples."""

from typing import Literal

from .pulse_base import BasePulse


class RecordedPulse(BasePulse):
    """Samples `values` at `times` (s); the first is placed at `delay`."""

    kind: Literal["file"] = "file"
    path: str | None = None
    times: tuple[float, ...]
    values: tuple[float, ...]
