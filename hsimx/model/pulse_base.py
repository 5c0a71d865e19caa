"""What every pulse offers to the transient stage."""

from abc import abstractmethod

import numpy as np

from ..physics.constants import Array
from .base import Model
from .units import Amplitude, Time


class BasePulse(Model):
    """A shape, multiplied by `amplitude` and moved to the time `delay` (s)."""

    amplitude: Amplitude = 1.0
    delay: Time = 0.0

    @abstractmethod
    def shape(self, time: Array) -> Array:
        """The shape at these times (s), without amplitude or delay."""

    @abstractmethod
    def transform(self, s: Array) -> Array:
        """∫ shape(t) exp(−st) dt over all time, in seconds, for a 1-D array with Re s ≥ 0."""

    @abstractmethod
    def front(self) -> tuple[float, float]:
        """The time before which the shape is under 1e-7 of its peak, and the time of that peak."""

    @abstractmethod
    def envelope(self) -> tuple[Array, Array]:
        """Rising frequencies (Hz) and |transform| there, dense and wide enough to choose a band."""

    def waveform(self, time: Array) -> Array:
        """The pulse at these times (s), with no limit on its band."""
        return self.amplitude * self.shape(np.asarray(time, dtype=float) - self.delay)

    def spectrum(self, frequency: Array) -> Array:
        """V(f) = ∫ v(t) exp(−j2πft) dt, the report's (5.2a), at these frequencies (Hz)."""
        s = 2j * np.pi * np.asarray(frequency, dtype=float)
        return self.amplitude * self.transform(s) * np.exp(-s * self.delay)
