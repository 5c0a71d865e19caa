"""What drives the wire."""

from typing import Annotated, Literal

from pydantic import Field, Tag

from .base import Model, by_kind
from .units import Angle, NotNegative, Resistance


class GapSource(Model):
    """A voltage across the gap, behind the pulser's internal `resistance` (Ω)."""

    kind: Literal["gap"] = "gap"
    resistance: Annotated[Resistance, NotNegative] = 0.0


class PlaneWave(Model):
    """A wave from `theta`, `phi`, with E = cos η θ̂ + sin η φ̂ for η = `polarization` (degrees).

    The gap is shorted. Probes see the total field, or the wire's part alone if `field` is
    "scattered".
    """

    kind: Literal["plane-wave"] = "plane-wave"
    theta: Annotated[Angle, Field(ge=0, le=180)]
    phi: Angle = 0.0
    polarization: Angle = 0.0
    field: Literal["total", "scattered"] = "total"


Source = Annotated[
    Annotated[GapSource, Tag("gap")] | Annotated[PlaneWave, Tag("plane-wave")],
    by_kind(default="gap"),
]
