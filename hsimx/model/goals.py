"""What the user wants of the waveforms: limits to meet, and a loading to design."""

from typing import TYPE_CHECKING

from .base import Model

if TYPE_CHECKING:
    from .study import Study


class Limits(Model):
    """Bounds on waveform figures."""


class Design(Model):
    """The goal of a loading design."""


def check_goals(study: "Study") -> None:
    """Raise ValueError if the study lacks what its limits or its design refer to."""


def figure_units(signal: str) -> dict[str, str]:
    """The units of each figure of a signal in these units."""
    top, _, bottom = signal.partition("/")
    if not (top.isalpha() and (bottom.isalpha() or not bottom)):
        top, bottom = "" if signal == "1" else f"({signal})", ""
    return {
        "peak": signal,
        "peak_time": "s",
        "rise_time": "s",
        "width": "s",
        "peak_derivative": f"{top}/({bottom} s)" if bottom else f"{top or 1}/s",
        "impulse": f"{top} s/{bottom}" if bottom else f"{top} s".strip(),
        "action": f"{top}2 s/{bottom}2" if bottom else f"{top}2 s" if top else "s",
        "ringing": "1",
    }
