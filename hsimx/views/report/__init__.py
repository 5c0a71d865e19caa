"""Redraw the figures and tables of Sensor and Simulation Note 259."""

import re
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

from ...errors import InputError, ValidityWarning
from ...io.atomic import check_writable, replacing
from .antenna_figures import current_sheets, impedance_sheets
from .ground_figures import ground_sheets
from .loading_figures import loading_sheets
from .page import Chapter, page
from .sheets import Sheet
from .tables import Table, critical_tables

__all__ = ["reproduce"]

_CHAPTERS: dict[str, Callable[[], Iterable[Sheet | Table]]] = {
    "Figures 3 to 19 and 26: the ground potentials": ground_sheets,
    "Figures 21 to 24: the input impedance": impedance_sheets,
    "Figures 25 and 27 to 47: the pulse and the current": current_sheets,
    "Appendix III, figures 5 to 12: loading and patterns": loading_sheets,
    "Appendix III, Tables 1 and 2: the critical loading": critical_tables,
}


def reproduce(folder: Path, progress: Callable[[str], None]) -> list[Path]:
    """Write the figures as PNG, the tables as CSV and an `index.html` that holds them all.

    `progress` hears of each chapter as it starts. Returns the files written.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}; choose another folder") from None
    check_writable(folder / "index.html")
    written = []

    def write(name: str, content: bytes) -> None:
        with replacing(folder / name) as temporary:
            temporary.write_bytes(content)
        written.append(folder / name)

    chapters = []
    for title, make in _CHAPTERS.items():
        progress(title)
        # The report stretches its methods on purpose; the page says where, beside the figures.
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ValidityWarning)
            items = list(make())
        chapters.append(Chapter(title, items, _one_of_each(str(each.message) for each in caught)))
        for item in items:
            write(item.file_name, item.content)
    write("index.html", page(chapters).encode())
    return written


def _one_of_each(messages: Iterable[str]) -> list[str]:
    """The first of the messages that differ only in their numbers, as those of a sweep do."""
    kinds: dict[str, str] = {}
    for message in messages:
        kinds.setdefault(re.sub(r"[\d.]+", "", message), message)
    return list(kinds.values())
