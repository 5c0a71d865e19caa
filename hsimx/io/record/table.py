"""Find the table of numbers in a text file: its delimiter, its columns and its rows."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from ...errors import InputError
from ..text import one_line

LONGEST_LINE = 10_000
MOST_COLUMNS = 64
_PROBED_LINES = 2000  # at each end; so also the longest preamble

# A comma comes last, since under any other delimiter it is a decimal mark.
_DELIMITERS = (";", "\t", "|", " ", ",")
_SUFFIX = r"(?:[fpnuµμmkKM]?(?:[sS]|[Vv](?:/m)?)?|[Mm]eg)"
_DIGITS = r"[-+]?(?:\d++(?:[.,' ]\d++)*+\.?|[.,]\d++)(?:[eEdD][-+]?\d++)?"
NUMBER = re.compile(rf"({_DIGITS}) ?({_SUFFIX})", re.ASCII)
_WORD = re.compile(r'"[^"]*"|\S+(?: +[fpnuµμmkM]?(?:s|V|V/m)(?!\S))?')
_NO_VALUE = re.compile(r"[-+]?(nan|inf|infinity|∞|1\.#.*)|#.*|n/?a|null", re.IGNORECASE)
_TYPOGRAPHY = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {  # full-width signs
    ord(sign): ord(plain) for sign, plain in zip("−–\xa0\u202f\u3000", "--   ", strict=True)
}
_COMMENT = ("#", "*", "%", "!", "//", ";", "'")


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without quotes or padding. A space stands for any run of blanks."""
    if delimiter == " ":
        return [word.strip('"') for word in _WORD.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _numeric(cells: list[str]) -> tuple[int, ...]:
    return tuple(index for index, cell in enumerate(cells) if NUMBER.fullmatch(cell))


@dataclass(frozen=True)
class Table:
    """A file's lines, the index of the first that holds samples, and their numeric `columns`."""

    lines: list[str]
    delimiter: str
    columns: tuple[int, ...]
    first: int

    def row(self, index: int) -> list[str]:
        return split(self.lines[index], self.delimiter)

    def top(self, rows: int = 0) -> list[str]:
        """The lines above the samples and this many more, each cut to a heading's length."""
        return [re.sub("  +", "  ", line)[:1000] for line in self.lines[: self.first + rows]]

    def opening(self, column: int) -> list[str]:
        """The numbers of a column in the first rows."""
        rows = map(self.row, range(self.first, min(self.first + 200, len(self.lines))))
        return [row[column] for row in rows if column in _numeric(row)]

    def read(self, columns: list[int]) -> tuple[list[int], list[list[str]]]:
        """The line number of each sample, and the cells of these columns.

        Blank lines, comments and repeated headings are passed over, and so is a footer. Any other
        line among the samples is refused.
        """
        headings = {line.strip() for line in self.lines[: self.first]}
        numbers: list[int] = []
        cells: list[str] = []
        interruption = None
        plain, groups = self._plain_row(columns), [sorted(columns).index(c) + 1 for c in columns]
        for index in range(self.first, len(self.lines)):
            if interruption is None and (match := plain.match(self.lines[index])):
                numbers.append(index + 1)
                cells += map(match.group, groups)
                continue
            line = self.lines[index]
            row = split(line, self.delimiter)
            taken = [row[column] if column < len(row) else "" for column in columns]
            if all(map(NUMBER.fullmatch, taken)):
                if interruption is not None:
                    raise self.bad_line(interruption)
                numbers.append(index + 1)
                cells += taken
            elif self._is_spoilt(taken):
                raise self.bad_line(index)
            elif interruption is None and numbers and line.strip() not in headings:
                idle = line.lstrip().startswith(_COMMENT) and not _numeric(row)
                if any(taken) and not idle and not re.fullmatch(r"[-=\s]*", line):
                    interruption = index
        return numbers, [cells[place :: len(columns)] for place in range(len(columns))]

    def _plain_row(self, columns: list[int]) -> re.Pattern[str]:
        """A row with bare numbers in these columns, as most are, for reading it at one stroke."""
        blanks = self.delimiter == " "
        mark = re.escape(self.delimiter)
        number = r"[-+]?\d++(?:[.]\d++)?(?:[eE][-+]?\d++)?"
        if self.delimiter != ",":
            number = number.replace("[.]", "[.,]")
        other = number if blanks else rf'[^"{mark}]*+'
        cells = [
            f" *+({number})" if c in columns else f" *+{other}" for c in range(max(columns) + 1)
        ]
        if blanks:
            return re.compile(r"\s++".join(cells) + rf"(?:\s++{number})*+\s*+$", re.ASCII)
        return re.compile(f" *+{mark}".join(cells) + f" *+(?:{mark}|$)", re.ASCII)

    @staticmethod
    def _is_spoilt(taken: list[str]) -> bool:
        """Whether these cells are a sample whose value is unreadable, as against a line of text."""
        if len(taken) == 1:
            return bool(_NO_VALUE.fullmatch(taken[0])) and " " not in taken[0]
        return bool(NUMBER.fullmatch(taken[0]) and taken[-1])

    def bad_line(self, index: int) -> InputError:
        return InputError(
            f"line {index + 1}: `{one_line(self.lines[index], 60)}` is not a sample; mend or "
            "remove the line, and keep one record to a file"
        )


def find_table(text: str) -> Table:
    """Choose the delimiter under which most lines have numbers in the same columns."""
    lines = [line if line.isascii() else line.translate(_TYPOGRAPHY) for line in text.split("\n")]
    if len(longest := max(lines, key=len)) > LONGEST_LINE:
        raise InputError(
            f"line {lines.index(longest) + 1}: the line is longer than {LONGEST_LINE:,} "
            "characters; save the record with one sample to a line"
        )
    filled = [line for line in lines[:_PROBED_LINES] + lines[_PROBED_LINES:][-200:] if line.strip()]
    probe = [line[:1000] for line in filled[-200:]]
    layouts = [(*_layout(probe, delimiter), delimiter) for delimiter in _DELIMITERS]
    most = max(count for count, _, _ in layouts)
    if most < 2:
        raise InputError("found no table of numbers; it needs a time and a value on each line")
    likely = [(columns, mark) for count, columns, mark in layouts if count >= 0.8 * most]
    columns, delimiter = next((found for found in likely if len(found[0]) > 1), likely[0])
    if delimiter == "," and len(likely[0][0]) == 1 and _is_one_column(probe):
        columns, delimiter = likely[0]
    if len(columns) > MOST_COLUMNS:
        raise InputError(
            f"the table is past the limit of {MOST_COLUMNS} columns; save the record with one "
            "sample to a line"
        )
    table = Table(lines, delimiter, columns, _first_sample(lines, delimiter, columns))
    # A lone column beside one of half-readable numbers is a spoilt pair, not a list of values.
    for index in range(table.first, len(lines))[-200:] if len(columns) == 1 else ():
        cells = table.row(index)
        beside = cells[columns[0] + 1 :]
        if _numeric(cells) == columns and any(re.search(r"\d", cell) for cell in beside):
            raise table.bad_line(index)
    return table


def _layout(lines: list[str], delimiter: str) -> tuple[int, tuple[int, ...]]:
    """The commonest set of numeric columns, and the number of lines that have it.

    The last lines count for more, since a preamble can be longer than a short record.
    """
    found = [columns for line in lines if (columns := _numeric(split(line, delimiter)))]
    votes = Counter(found[-40:] + found[-3:] * 4)
    if not votes:
        return 0, ()
    columns = votes.most_common(1)[0][0]
    return sum(set(columns) <= set(other) for other in found), columns


def _is_one_column(lines: list[str]) -> bool:
    """Whether lines such as `0,25` are values with a decimal comma, not an index and a value."""
    firsts = [line.partition(",")[0] for line in lines if NUMBER.fullmatch(line.strip())]
    return len(set(firsts)) < len(firsts) / 2 and not any("." in first for first in firsts)


def _first_sample(lines: list[str], delimiter: str, columns: tuple[int, ...]) -> int:
    """The first of several samples in a row; a line of settings may look like a lone one."""
    run: list[int] = []
    for index, line in enumerate(lines[: _PROBED_LINES + 8]):
        row = split(line, delimiter)
        cells = [row[column] if column < len(row) else "" for column in columns]
        readable = [NUMBER.fullmatch(cell) or _NO_VALUE.fullmatch(cell) for cell in cells]
        # With one column, `Points,300` is a setting that only its label tells from a sample.
        labelled = len(columns) == 1 and any(row[: columns[0]])
        # A row with a gap in it is still a row of the table, and is judged when it is read.
        if (
            not labelled
            and NUMBER.fullmatch(cells[0])
            and all(
                found or not cell or run or re.search(r"\d[.,]\d", cell)
                for found, cell in zip(readable, cells, strict=True)
            )
        ):
            run.append(index)
            if len(run) == 4:
                return run[0]
        elif any(row) and not line.lstrip().startswith(_COMMENT):
            heading = all(cells) and not any(readable)
            more = (_numeric(split(later, delimiter)) for later in lines[index : index + 50])
            if len(run) >= 2 and not (heading and any(more)):
                break
            run = []
    if len(run) < 2:
        raise InputError(
            f"found no table of numbers in the first {_PROBED_LINES} lines; shorten the preamble"
        )
    return run[0]
