"""How the study is solved."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .axes import ProfileAxis
from .base import Model
from .units import Count, Frequency, Number, Positive


class Solver(Model):
    """The discretisation, its accuracy, and the band of transients (Hz; default from the pulse)."""

    method: Literal["galerkin", "point-matching"] = "galerkin"
    accuracy: Literal["draft", "normal", "fine", "finest"] = "normal"
    estimate_error: bool = False
    band: Annotated[Frequency, Positive] | None = None
    segments: Annotated[Count, Field(ge=3)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.method == "point-matching" and self.segments is None:
            raise ValueError('method = "point-matching" needs segments; add segments = 21, say')
        if self.method == "galerkin" and self.segments is not None:
            raise ValueError(
                'segments belongs to method = "point-matching"; the Galerkin solver chooses its '
                "own mesh, so remove segments or set accuracy"
            )
        return self


class CriticalLoading(Model):
    """The search for the taper whose current has the most nearly linear phase.

    `window` is the stretch of the fit, as fractions of the arm. `resistance` is an axis of Λ0
    (Ω/m) on which the phase error is wanted as a curve.
    """

    window: tuple[Number, Number] = (0.2, 0.9)
    resistance: ProfileAxis | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0 <= self.window[0] < self.window[1] < 1:
            raise ValueError(
                "window must be [from, to] with 0 ≤ from < to < 1, since the current has no "
                "phase at the tip; the default is [0.2, 0.9]"
            )
        return self
