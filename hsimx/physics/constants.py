"""Constants of free space (CODATA 2022) and the array type used throughout."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

LIGHT_SPEED = 299_792_458.0  # m/s
MU0 = 1.25663706127e-6  # H/m
EPSILON0 = 1 / (MU0 * LIGHT_SPEED**2)  # F/m
ETA0 = MU0 * LIGHT_SPEED  # Ω
