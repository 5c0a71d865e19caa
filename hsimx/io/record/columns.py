"""Choose the column of times and the column of values."""

import numpy as np

from ...errors import InputError
from ...model.recorded import RecordedPulse
from ...model.schema import respell, suggest
from ...physics.constants import Array
from ..text import one_line
from .heading import Heading
from .table import NUMBER, Table


def describe(column: int, titles: dict[int, Heading]) -> str:
    """The column as a message names it."""
    name = one_line(titles[column].name, 40)
    return f'column {column + 1} ("{name}")' if name else f"column {column + 1}"


def is_index(numbers: Array) -> bool:
    """Whether these are whole numbers that count up by one."""
    return bool((np.diff(numbers) == 1).all() and (numbers % 1 == 0).all())


def choose_columns(
    table: Table, titles: dict[int, Heading], keys: RecordedPulse
) -> tuple[int | None, int]:
    """The column of times, if there is one, and that of values; both counted from 0."""
    column = _named(keys.column, "column", titles)
    time = _named(keys.time_column, "time_column", titles)
    openings = {place: _roughly(table.opening(place)) for place in table.columns}
    if time is None and len(openings) > 1:
        time = _time_column({k: v for k, v in openings.items() if k != column}, titles, column)
    if column is None:
        column = _value_column(openings, titles, time)
    if time is None and titles[column].bare_name.lower() == "time":
        raise InputError(f"{describe(column, titles)} holds times, and no column holds values")
    if column == time:
        raise InputError(
            f"{describe(column, titles)} cannot be both times and values; check column"
        )
    return time, column


def _roughly(cells: list[str]) -> Array:
    """The cells' values, well enough to see whether they rise."""
    values = []
    for cell in cells:
        digits = NUMBER.findall(cell)[0][0].lower().replace("d", "e").replace(",", ".")
        whole, point, rest = digits.replace(" ", "").replace("'", "").rpartition(".")
        values.append(float(whole.replace(".", "") + point + rest))
    return np.clip(values, -1e300, 1e300)


def _named(given: str | int | None, key: str, titles: dict[int, Heading]) -> int | None:
    if given is None:
        return None
    for names in (
        {column: title.name for column, title in titles.items()},
        {column: title.bare_name for column, title in titles.items()},
    ):
        name = given if given in names.values() else respell(str(given), names.values())
        found = [column for column in names if names[column] == name]
        if isinstance(given, str) and len(found) == 1:
            return found[0]
    for column in titles:
        if str(given) == str(column + 1):
            if found and column not in found:
                raise InputError(
                    f"{key} = {given} may mean {describe(column, titles)} or "
                    f"{describe(found[0], titles)}; give the name, in quotes"
                )
            return column
    hint = suggest(str(given), [title.name for title in titles.values() if title.name])
    raise InputError(
        f"{key} = {one_line(repr(given), 40)} names no single column of numbers; "
        f"the file has {_listed(list(titles), titles)}"
        + (f"; {hint}" if hint.startswith("did") else "")
    )


def _listed(columns: list[int], titles: dict[int, Heading]) -> str:
    more = ", ..." if len(columns) > 8 else ""
    return ", ".join(describe(column, titles) for column in columns[:8]) + more


def _time_column(
    openings: dict[int, Array], titles: dict[int, Heading], column: int | None
) -> int | None:
    """The column headed as time, the nearest before the values; or else the first, if it rises."""
    headed = [place for place in openings if titles[place].is_time]
    headed = [place for place in headed if not is_index(openings[place])] or headed
    before = [place for place in headed if column is not None and place < column]
    if headed:
        return before[-1] if before else headed[0]
    first, pair = min(openings), column is None and len(openings) == 2
    for place in openings if pair else [first]:
        if (np.diff(openings[place]) > 0).sum() > 0.75 * (len(openings[place]) - 1):
            return place
    return first if pair else None


def _value_column(openings: dict[int, Array], titles: dict[int, Heading], time: int | None) -> int:
    candidates = [place for place in openings if place != time] or list(openings)
    if len(candidates) > 1 and time is not None:
        signals = [
            place
            for place in candidates
            if not np.array_equal(openings[place], openings[time])
            and not (titles[place].may_be_index and is_index(openings[place]))
        ]
        candidates = signals or candidates
    if len(candidates) > 1:
        name = one_line(titles[candidates[0]].name, 40)
        example = f'"{name}"' if name else candidates[0] + 1
        raise InputError(
            f"any of {_listed(candidates, titles)} could be the pulse; "
            f"add column = {example} (say) to [pulse]"
        )
    return candidates[0]
