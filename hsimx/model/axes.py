"""The axes of a sweep: a list of values, or a range."""

from typing import TYPE_CHECKING, Annotated, Any, Generic, Literal, Self, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    create_model,
    model_validator,
)

from ..physics.constants import Array
from .base import Model
from .units import Angle, Count, Frequency, Length, NotNegative, Positive, ResistancePerLength, Time

MOST_SAMPLES = 10_000_000

Value = TypeVar("Value", bound=float)


class Range(Model, Generic[Value]):
    """`count` values from `start` to `stop`, both included."""

    start: Value
    stop: Value
    count: Count
    spacing: Literal["linear", "log"] = "linear"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.count > MOST_SAMPLES:
            raise ValueError(
                f"count = {self.count:,} is past the limit of {MOST_SAMPLES:,} samples on an axis "
                f"(the axis alone would take {self.count * 8e-9:,.2g} GB); reduce count"
            )
        if (self.count == 1) != (self.start == self.stop):
            raise ValueError(
                "both ends are included, so give different ends with a count of 2 or more, "
                "or one value as a list"
            )
        if self.spacing == "log" and min(self.start, self.stop) <= 0:
            raise ValueError('spacing = "log" needs a start and a stop above zero')
        return self


def values_of(axis: Range | tuple[float, ...]) -> Array:
    """The values of an axis, in the order given."""
    if isinstance(axis, Range):
        spread = np.geomspace if axis.spacing == "log" else np.linspace
        return spread(axis.start, axis.stop, axis.count)
    return np.array(axis, dtype=float)


def size_of(axis: Range | tuple[float, ...]) -> int:
    """The number of values of an axis."""
    return axis.count if isinstance(axis, Range) else len(axis)


def _as_list_or_table(value: Any) -> Any:
    if isinstance(value, Range):
        return dict(value)
    if hasattr(value, "__array__"):
        return np.atleast_1d(value).tolist()
    return [value] if isinstance(value, str | int | float) else value


def _distinct(values: tuple[float, ...]) -> tuple[float, ...]:
    unique, counts = np.unique(values, return_counts=True)
    if len(unique) < len(values):
        raise ValueError(f"{unique[counts.argmax()]:g} is listed twice; list each value once")
    return values


def _axis_of(name: str, value: Any) -> Any:
    # Pickle finds a class by its name in its module.
    ranged = globals()[name] = create_model(name, __base__=Range[value], __module__=__name__)
    listed = Annotated[
        tuple[value, ...], Field(min_length=1), AfterValidator(_distinct), Tag("list")
    ]
    return Annotated[
        listed | Annotated[ranged, Tag("range")],
        Discriminator(lambda given: "range" if isinstance(given, dict | Range) else "list"),
        BeforeValidator(_as_list_or_table),
    ]


if TYPE_CHECKING:
    FrequencyAxis = Range | tuple[float, ...]
    LengthAxis = Range | tuple[float, ...]
    DistanceAxis = Range | tuple[float, ...]
    TimeAxis = Range | tuple[float, ...]
    ThetaAxis = Range | tuple[float, ...]
    PhiAxis = Range | tuple[float, ...]
    ProfileAxis = Range | tuple[float, ...]
else:
    FrequencyAxis = _axis_of("FrequencyRange", Annotated[Frequency, Positive])
    LengthAxis = _axis_of("LengthRange", Length)
    DistanceAxis = _axis_of("DistanceRange", Annotated[Length, NotNegative])
    TimeAxis = _axis_of("TimeRange", Time)
    ThetaAxis = _axis_of("ThetaRange", Annotated[Angle, Field(ge=-180, le=180)])
    PhiAxis = _axis_of("PhiRange", Angle)
    ProfileAxis = _axis_of("ProfileRange", Annotated[ResistancePerLength, NotNegative])


class Sweep(Model):
    """The axes of the result: Hz, metres along the wire, seconds, degrees and metres."""

    frequency: FrequencyAxis | None = None
    position: LengthAxis | None = None
    time: TimeAxis | None = None
    theta: ThetaAxis | None = None
    phi: PhiAxis | None = None
    distance: DistanceAxis | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.theta is None) != (self.phi is None):
            raise ValueError("a pattern needs both theta and phi; add the missing one")
        if self.frequency is None and (self.theta or self.distance):
            raise ValueError("theta, phi and distance need a frequency axis; add frequency")
        return self
