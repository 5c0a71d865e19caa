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
