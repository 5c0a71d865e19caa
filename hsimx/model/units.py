"""Quantities: a bare number is SI (degrees for angles), and a string carries its unit."""

from functools import partial
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "": 1, "k": 1e3, "M": 1e6}


def parse_quantity(value: Any, unit: str) -> float:
    """Return `value` as a number of `unit`, or raise ValueError with the mend."""
    if not isinstance(value, str):
        return float(value)
    number, _, written = value.partition(" ")
    return float(number) * _PREFIXES[written.removesuffix(unit)]


def in_unit(unit: str) -> BeforeValidator:
    """Validator that reads a quantity of `unit`."""
    return BeforeValidator(partial(parse_quantity, unit=unit))


Positive = Field(gt=0)
NotNegative = Field(ge=0)

Number = Annotated[float, in_unit("")]
Count = Annotated[int, Field(ge=1)]
Length = Annotated[float, in_unit("m")]
Frequency = Annotated[float, in_unit("Hz")]
Time = Annotated[float, in_unit("s")]
Rate = Annotated[float, in_unit("1/s")]
Angle = Annotated[float, in_unit("degree")]
Conductivity = Annotated[float, in_unit("S/m")]
Resistance = Annotated[float, in_unit("ohm")]
Inductance = Annotated[float, in_unit("H")]
Capacitance = Annotated[float, in_unit("F")]
ResistancePerLength = Annotated[float, in_unit("ohm/m")]
InductancePerLength = Annotated[float, in_unit("H/m")]
CapacitanceTimesLength = Annotated[float, in_unit("F m")]
# Volts at the gap, or V/m for a plane wave.
Amplitude = Annotated[float, in_unit("V")]
Point = tuple[Length, Length, Length]
