"""What a record says about its columns: names, units, and the instrument's settings."""

import re
from dataclasses import dataclass

from ...model.units import is_unit
from .table import NUMBER, Table, split

_TIME_NAME = re.compile(
    r"t|x|(time|zeit|temps|tiempo|tempo|tijd|tid|czas|aika"
    r"|время|时间|時間|second|x.?axis|t[ _(\[/]).*",
    re.IGNORECASE,
)
_INDEX_NAME = re.compile(r"|#|i|n|nr?o?\.?|(index|sample|sequence|point|row).{0,8}", re.IGNORECASE)
_SETTINGS = {
    "time unit": r"(horizontal|horiz|hor|h|x|xaxis|time)units?",
    "unit": r"(vertical|vert|ver|v|y|yaxis)units?",
    "step": r"(sample|sampling|time)(interval|period|step|increment)|x?incr(ement)?|[xt]inc"
    r"|dt|delta[tx]?|hresolution",
    "rate": r"(sample|sampling)(rate|frequency)",
}
_OTHER_SETTING = re.compile(
    r".*(scale|offset|position|length|points|version|model|type|attenuation|date)", re.IGNORECASE
)
_BRACKETED = re.compile(r"\s*[(\[{<]\s*([^()\[\]{}<>]*?)\s*[)\]}>]\s*$")
_WORD_WITH_UNIT = re.compile(
    r'"[^"]*"|[^\s(\[]+(?:\s*(?:\([^)]*\)|\[[^\]]*\])|\s+(?:/|in)\s+\S+)?|\S+'
)


@dataclass(frozen=True)
class Heading:
    """A column's name and its unit as written, either of which may be empty."""

    name: str = ""
    unit: str = ""

    @property
    def bare_name(self) -> str:
        return _BRACKETED.sub("", self.name)

    @property
    def is_time(self) -> bool:
        return bool(_TIME_NAME.fullmatch(self.name)) or is_unit(self.unit, "s")

    @property
    def may_be_index(self) -> bool:
        return bool(_INDEX_NAME.fullmatch(self.name))


def headings(table: Table) -> dict[int, Heading]:
    """The heading of each numeric column, from the rows of names and units above the samples."""
    names: dict[int, str] = {}
    units: dict[int, str] = {}
    above = [line for line in table.top() if re.search(r"[^-=,;\s\"#]", line)]
    for line in reversed(above[-3:]):
        cells = _aligned(line, table)
        if cells is None:
            continue
        bare = {column: cell.strip("()[] ") for column, cell in cells.items()}
        if not units and _is_row_of_units(list(cells.values()), list(bare.values())):
            units = {column: cell for column, cell in bare.items() if cell.lower() != "sequence"}
        elif not names and not _is_setting(list(cells.values())):
            names = cells
    names = {column: names.get(column, "") for column in table.columns}
    return {
        column: Heading(name, units.get(column) or _unit_in(name)) for column, name in names.items()
    }


def _aligned(line: str, table: Table) -> dict[int, str] | None:
    """The line's cells over the numeric columns, if it has one for each."""
    line = line.lstrip("#%*! ")
    width = table.columns[-1] + 1
    if table.delimiter == " ":
        wide = [
            re.split(r"\s{2,}|\t", line.strip()),
            [w.strip('"') for w in _WORD_WITH_UNIT.findall(line)],
        ]
        options = [split(line, ","), *wide]
    else:
        own = split(line, table.delimiter)
        options = [own[:width], split(line, ","), _WORD_WITH_UNIT.findall(line)]
    cells = next((cells for cells in options if len(cells) == width), None)
    return None if cells is None else {column: cells[column] for column in table.columns}


def _is_row_of_units(cells: list[str], bare: list[str]) -> bool:
    if all(cell[:1] in ("(", "[") for cell in cells if cell) and any(cells):
        return True
    known = [is_unit(cell, "s") or is_unit(cell, "V") for cell in bare]
    # `t,v` and `ns,signal` name their columns; `s,V` and `Sequence,Volt` give units.
    if known[0]:
        return any(known[1:]) or all(len(cell) <= 4 for cell in cells[1:])
    return any(known) and bare[0].lower() in ("", "sequence", "unit", "units")


def _is_setting(cells: list[str]) -> bool:
    if _setting_named(re.split("[:=]", cells[0])[0]) or _OTHER_SETTING.fullmatch(cells[0]):
        return True
    numbered = any(NUMBER.fullmatch(cell) for cell in cells)
    return numbered and not _TIME_NAME.fullmatch(cells[0])


def _unit_in(name: str) -> str:
    """The unit in `Time (ns)`, `t / ns`, `time_ns` or `E in kV/m`. `V(out)` has none."""
    bracketed = _BRACKETED.search(name)
    if bracketed and (is_unit(bracketed[1], "s") or is_unit(bracketed[1], "V")):
        return bracketed[1]
    if name.lower() in ("t", "v"):
        return ""
    for mark in [*re.finditer(r"^|[\s_/,:\-(\[]+", name)][:20]:
        tail = re.sub(r"[)\]].*", "", name[mark.end() :]).replace("_per_", "/")
        if is_unit(tail, "s") or is_unit(tail, "V") or is_unit(tail.replace("_", "/"), "V"):
            return tail.replace("_", "/")
    spice_node = re.fullmatch(r"[Vv]\(.*\)", name)
    return bracketed[1] if bracketed and not spice_node else ""


def _setting_named(label: str) -> str | None:
    squeezed = re.sub(r"[\W_]", "", _BRACKETED.sub("", label)).lower()
    return next(
        (key for key, pattern in _SETTINGS.items() if re.fullmatch(pattern, squeezed)), None
    )


def settings(table: Table, column: int) -> dict[str, str]:
    """The "time unit", "unit", "step" and "rate" that the file states, as written.

    A value follows its label in the same cell or the next, or stands below it. Where a row has a
    value for each channel, that of `column` is taken.
    """
    found: dict[str, str] = {}
    lines = table.top(40)
    rows = [
        split(line, table.delimiter)
        if table.delimiter != " " and table.delimiter in line
        else split(re.sub(r"\t|(?<!\d),|,(?!\d)", ";", line), ";")
        for line in lines
    ]
    for row, below in zip(rows, [*rows[1:], []], strict=True):
        for place, cell in enumerate(row):
            label, *same_cell = re.split(r"\s*[:=]\s*|\s+(?=[-+.\d])", cell, maxsplit=1)
            key = _setting_named(label)
            if key is None or key in found:
                continue
            own = row[column : column + 1] if place == 0 < column and key == "unit" else []
            own = [cell for cell in own if not NUMBER.fullmatch(cell)]
            options = [*same_cell, *own, *row[place + 1 : place + 2]]
            under = below[place : place + 1]
            if key.endswith("unit"):
                options += [cell for cell in under if is_unit(cell, "s") or is_unit(cell, "V")]
                value = next(filter(None, options), "")
            else:
                value = next(
                    (option for option in options + under if re.match(r"\+?\.?\d", option)), ""
                )
                value += _unit_of_setting(label, value, row[place + 2 : place + 3])
            if value:
                found[key] = value
    return found


def _unit_of_setting(label: str, value: str, next_cell: list[str]) -> str:
    if not value[-1:].isdigit():
        return ""
    if bracketed := _BRACKETED.search(label):
        return f" {bracketed[1]}"
    return "".join(
        f" {cell}" for cell in next_cell if is_unit(cell, "s") or cell.endswith(("/s", "Hz"))
    )


def unit_in_prose(table: Table, unit: str) -> str:
    """A unit of "s" or "V" from a remark such as `# time in ns, voltage in mV`."""
    for line in table.top():
        if remark := re.search(r"\b(?:time|t) ?(?:in |[(\[/_] ?)(\w+)(.*)", line, re.IGNORECASE):
            later = re.findall(r"(?:\bin |[(\[])(\w+(?:/m)?)", remark[2])
            found = [word for word in [remark[1], *later] if is_unit(word, unit)]
            if is_unit(remark[1], "s") and len(set(found)) == 1:
                return found[0]
    return ""
