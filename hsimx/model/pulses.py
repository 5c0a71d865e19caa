"""The pulses given by a formula."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Tag, model_validator

from ..physics.constants import Array
from .base import by_kind
from .pulse_base import BasePulse
from .recorded import RecordedPulse
from .units import Positive, Rate, Time

_QUIET = np.log(1e7)


class GaussianPulse(BasePulse):
    """exp(−t²/2σ²), with `sigma` in seconds. Its transform is the report's (5.3)."""

    kind: Literal["gaussian"] = "gaussian"
    sigma: Annotated[Time, Positive]

    def shape(self, time: Array) -> Array:
        return np.exp(-((time / self.sigma) ** 2) / 2)

    def transform(self, s: Array) -> Array:
        return np.sqrt(2 * np.pi) * self.sigma * np.exp((s * self.sigma) ** 2 / 2)

    def front(self) -> tuple[float, float]:
        return -np.sqrt(2 * _QUIET) * self.sigma, 0.0

    def envelope(self) -> tuple[Array, Array]:
        frequency = np.linspace(0, 1.5 / self.sigma, 1000)
        return frequency, abs(self.transform(2j * np.pi * frequency))


class _TwoRates(BasePulse):
    rise_rate: Annotated[Rate, Positive]
    decay_rate: Annotated[Rate, Positive]

    @property
    def _peak_exponent(self) -> float:
        return float(np.log(self.rise_rate / self.decay_rate))

    def envelope(self) -> tuple[Array, Array]:
        slow, fast = sorted((self.decay_rate, self.rise_rate))
        frequency = np.geomspace(1e-4 * slow, 1e5 * fast, 4000)
        return frequency, abs(self.transform(2j * np.pi * frequency))


class DoubleExponentialPulse(_TwoRates):
    """exp(−αt) − exp(−βt) from t = 0 on, with α = `decay_rate` and β = `rise_rate` in 1/s."""

    kind: Literal["double-exponential"] = "double-exponential"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rise_rate <= self.decay_rate:
            raise ValueError("rise_rate must exceed decay_rate; they may be swapped")
        return self

    def shape(self, time: Array) -> Array:
        time = np.maximum(time, 0)
        return np.exp(-self.decay_rate * time) - np.exp(-self.rise_rate * time)

    def transform(self, s: Array) -> Array:
        return (self.rise_rate - self.decay_rate) / ((s + self.decay_rate) * (s + self.rise_rate))

    def front(self) -> tuple[float, float]:
        return 0.0, self._peak_exponent / (self.rise_rate - self.decay_rate)


class QuotientExponentialPulse(_TwoRates):
    """1/(exp(−βt) + exp(αt)), with α = `decay_rate` and β = `rise_rate` in 1/s.

    Its transform, for −α < Re s < β, is π / ((α + β) sin(π(s + α)/(α + β))).
    """

    kind: Literal["quotient-exponential"] = "quotient-exponential"

    def shape(self, time: Array) -> Array:
        return np.exp(-np.logaddexp(-self.rise_rate * time, self.decay_rate * time))

    def transform(self, s: Array) -> Array:
        total = self.rise_rate + self.decay_rate
        # The sine, written with the exponential that cannot overflow.
        angle = np.pi * (s + self.decay_rate) / total
        turn = np.where(angle.imag < 0, -1j, 1j)
        return 2 * np.pi * turn * np.exp(turn * angle) / (total * np.expm1(2 * turn * angle))

    def front(self) -> tuple[float, float]:
        peak = self._peak_exponent / (self.rise_rate + self.decay_rate)
        return min(peak, 0.0) - (_QUIET + 1) / self.rise_rate, peak


Pulse = Annotated[
    Annotated[GaussianPulse, Tag("gaussian")]
    | Annotated[DoubleExponentialPulse, Tag("double-exponential")]
    | Annotated[QuotientExponentialPulse, Tag("quotient-exponential")]
    | Annotated[RecordedPulse, Tag("file")],
    by_kind(),
]
