"""Soils and metals as causal functions of the complex frequency s (1/s).

Each soil returns its relative complex permittivity κ = (σ + sε)/sε0, and takes its
low-frequency conductivity σ0 in S/m.
"""

import numpy as np
from scipy.special import ive

from .constants import EPSILON0, MU0, Array

_LONGMIRE_SMITH_STRENGTHS = np.array(
    [3.4e6, 2.74e5, 2.58e4, 3380, 526, 133, 27.2, 12.5, 4.8, 2.17, 0.98, 0.392, 0.173]
)


def constant_soil(s: Array, permittivity: float, conductivity: float) -> Array:
    """κ = εr + σ/sε0, the report's (3.7)."""
    return permittivity + conductivity / (s * EPSILON0)


def longmire_smith_soil(s: Array, conductivity: float) -> Array:
    """κ = 5 + σ0/sε0 + Σ an/(1 + s/2πfn), fn = (125 σ0)^0.8312 · 10^(n−1) Hz (Longmire, Smith)."""
    corners = 2 * np.pi * (125 * conductivity) ** 0.8312 * 10.0 ** np.arange(13)
    relaxations = _LONGMIRE_SMITH_STRENGTHS / (1 + s[..., None] / corners)
    return constant_soil(s, 5, conductivity) + relaxations.sum(axis=-1)


def messier_soil(s: Array, conductivity: float) -> Array:
    """κ = (√(σ0/sε0) + √8)² (Messier)."""
    return (np.sqrt(conductivity / (s * EPSILON0)) + np.sqrt(8)) ** 2


def alipio_visacro_soil(s: Array, conductivity: float) -> Array:
    """κ = 12 + σ0 [1 + h (s/2π·10⁶)^γ / cos(πγ/2)]/sε0 (Alipio and Visacro, mean curve).

    γ = 0.54 and h = 1.26 (1000 σ0)^−0.73.
    """
    exponent = 0.54
    strength = 1.26 * (1000 * conductivity) ** -0.73 / np.cos(np.pi * exponent / 2)
    return 12 + conductivity * (1 + strength * (s / (2e6 * np.pi)) ** exponent) / (s * EPSILON0)


def internal_impedance(s: Array, radius: float, conductivity: float) -> Array:
    """Skin-effect impedance of a solid round non-magnetic wire, in Ω/m (Schelkunoff).

    z = q I0(qa) / (2πaσ I1(qa)), with q = √(sμ0σ).
    """
    q = np.sqrt(s * MU0 * conductivity)
    x = q * radius
    # The Bessel routines give up on huge arguments, where two terms of the series are exact.
    huge = abs(x) > 1e6
    moderate = np.where(huge, 1, x)
    ratio = np.where(huge, 1 + 0.5 / x, ive(0, moderate) / ive(1, moderate))
    return q * ratio / (2 * np.pi * radius * conductivity)
