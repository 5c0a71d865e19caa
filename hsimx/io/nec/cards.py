"""Split a deck into cards, and each card into its fields."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from ...errors import InputError
from ...model.units import LARGEST, SMALLEST
from ..text import one_line
from .expressions import NAME, NUMBER, UNITS, evaluate

MOST_CARDS = 20_000
LONGEST_CARD = 1000

# Columns of a punched card: two integers and seven reals for geometry, or four and six.
GEOMETRY = {"GA", "GC", "GE", "GF", "GH", "GM", "GR", "GS", "GW", "GX", "SC", "SM", "SP"}
_GEOMETRY_COLUMNS = (2, 5, 10, 20, 30, 40, 50, 60, 70, 80)
_CONTROL_COLUMNS = (2, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80)

_SEPARATOR = re.compile(r"\s*,\s*|\s+")
_PLAIN_NUMBER = re.compile(rf"[-+]?{NUMBER}", re.IGNORECASE)
_ANY_UNIT = re.compile(
    r"(?i)([pnumcdkg]|pico|nano|micro|milli|centi|kilo|mega|giga)?"
    r"(m|met(er|re)s?|hz|hertz|s|siemens|mhos?|ohms?|Ω|h|henr(y|ys|ies)|f|farads?"
    r'|inch(es)?|"|feet|foot|yards?|yd|mils?|awg|swg|wavelengths?|lambda)(/\w+)?\.?'
)
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\xa0\u2009\u202f\u3000\f", " ")
    | dict.fromkeys("−–", "-")
    | dict.fromkeys("‘’´`", "'")
    | dict.fromkeys("µμ", "u")
    | {"\u200b": ""}
)


@dataclass(frozen=True)
class Card:
    """One line of a deck. A field that has no value holds the reason, which counts once it is used.

    Fields are numbered from 0, and a missing one is zero.
    """

    name: str
    line: int
    written: tuple[str, ...] = ()
    values: tuple[float | str, ...] = ()

    def refusal(self, reason: str) -> InputError:
        return InputError(f"line {self.line}: {self.name} card: {reason}")

    def real(self, index: int) -> float:
        value = self.values[index] if index < len(self.values) else 0.0
        if isinstance(value, str):
            written = one_line(self.written[index], 40)
            raise self.refusal(f'field {index + 1}, "{written}", is not a number: {value}')
        return value

    def reals(self, first: int, count: int) -> list[float]:
        return [self.real(index) for index in range(first, first + count)]

    def integer(self, index: int) -> int:
        value = self.real(index)
        if abs(value - round(value)) > 1e-6 or abs(value) > 1e9:
            raise self.refusal(
                f"field {index + 1} must be a whole number of up to 9 digits, not {value:g}; "
                "check that no field before it is missing"
            )
        return round(value)

    def percent(self, index: int) -> float | None:
        """The fraction that 4nec2 writes as `50%` in place of a segment's number."""
        written = self.written[index] if index < len(self.written) else ""
        return self.real(index) / 100 if written.endswith("%") else None


@dataclass
class Remarks:
    """What the reader of a deck has to say. `comments` are the deck's own."""

    comments: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_cards(text: str, remarks: Remarks) -> Iterator[Card]:
    """The cards up to EN, with symbols worked out and comments put in `remarks`."""
    lines = text.split("\n")
    if len(lines) > MOST_CARDS:
        raise InputError(f"the deck is past the limit of {MOST_CARDS:,} lines")
    symbols: dict[str, float] = {}
    for number, raw in enumerate(lines, start=1):
        line = raw.translate(_TYPOGRAPHY).strip()
        # A spreadsheet puts quotes round a line that holds commas.
        line = line[1:-1] if len(line) > 1 and line[0] == line[-1] == '"' else line
        card = Card(one_line(line[:2].upper()), number)
        if card.name in ("CM", "CE"):
            remarks.comments.append(one_line(raw.strip().strip('"')[2:].strip(", \t")))
            continue
        line = re.split(r"['!]|^[#*;]|//|\s;|\s#(?!\d)", line, maxsplit=1)[0].rstrip()
        if not line.strip(","):
            continue
        if card.name == "EN":
            if any(re.match(r"(?i)\s*(GW|GN|LD|EX|FR)\b", later) for later in lines[number:]):
                remarks.warnings.append(f"line {number}: the cards after EN are not read")
            return
        if len(line) > LONGEST_CARD:
            raise card.refusal(f"the line is past the limit of {LONGEST_CARD} characters")
        if card.name == "SY":
            _define(card, line[2:], symbols)
        elif re.match(r"[A-Za-z][A-Za-z0](?![A-Za-z])", line):
            written = _punched(card, line) or _free_fields(card, line[2:], symbols)
            values = _values(card, written, symbols)
            yield _checked(Card(card.name, number, tuple(written), values))
        else:
            raise InputError(
                f"line {number}: `{one_line(line, 40)}` is not a NEC card; start a comment with CM"
            )


def _define(card: Card, text: str, symbols: dict[str, float]) -> None:
    for assignment in filter(str.strip, text.split(",")):
        name, equals, expression = (part.strip() for part in assignment.partition("="))
        if not equals or not re.fullmatch(NAME, name):
            raise card.refusal(
                f'"{one_line(assignment, 40)}" is not name=value; commas part the symbols, and '
                "decimals take a point"
            )
        try:
            symbols[name.lower()] = evaluate(expression, symbols)
        except ValueError as error:
            raise card.refusal(f"{one_line(assignment, 40)} has no value: {error}") from None


def _values(card: Card, written: list[str], symbols: dict[str, float]) -> tuple[float | str, ...]:
    """Words after the fields are a comment, but a unit among them must not be dropped."""
    values = [_value(text, symbols) for text in written]
    word = next((place for place, value in enumerate(values) if isinstance(value, str)), 0)
    # A lone letter with numbers after it is likelier an undefined symbol, which is refused as such.
    last = all(isinstance(value, str) for value in values[word:])
    if word and (last or len(written[word]) > 1) and _ANY_UNIT.fullmatch(written[word]):
        own = r"mhz" if card.name == "FR" else r"s/m|mhos?/m|ohms?|met(er|re)s?|farads?|henr\w+"
        if not re.fullmatch(own, written[word], re.IGNORECASE):
            values[word - 1] = (
                f'a deck does not know the unit "{written[word]}" after it; give the value in '
                f"the card's own unit, or in one of {', '.join(UNITS)}"
            )
    return tuple(values)


def _value(text: str, symbols: dict[str, float]) -> float | str:
    try:
        value = evaluate(text.removesuffix("%"), symbols) if text else 0.0
    except ValueError as error:
        return str(error)
    return value if not value or SMALLEST <= abs(value) <= LARGEST else "its size is out of range"


def _punched(card: Card, line: str) -> list[str] | None:
    """The fields of a card in the manual's fixed columns, where they may be blank or touch."""
    columns = _GEOMETRY_COLUMNS if card.name in GEOMETRY else _CONTROL_COLUMNS
    line = line[:80]
    fields = []
    for start, stop in pairwise(columns):
        slot = line[start:stop]
        form = r" *| *-?\d+" if stop - start < 10 else r" *| *[-+]?\d*\.\d*(?:[eEdD][-+]?\d+)? *"
        if not re.fullmatch(form, slot.ljust(stop - start)):
            return None
        fields.append(slot.strip())
    for word in re.finditer(r"\S+", line[2:]):
        straddles = any(word.start() + 2 < edge < word.end() + 2 for edge in columns)
        if straddles and _PLAIN_NUMBER.fullmatch(word[0]):
            return None
    return fields


def _integers(card: Card) -> int:
    return 2 if card.name in GEOMETRY else 4


def _free_fields(card: Card, text: str, symbols: dict[str, float]) -> list[str]:
    _refuse_decimal_commas(card, text)
    # Blanks inside an expression do not part fields.
    text = re.sub(r" *([*/^]) *| +([-+]) +", r"\1\2", text)
    text = re.sub(r"(\() +| +(\))", r"\1\2", text)
    units = "|".join(unit for unit in UNITS if unit not in symbols) or "$^"
    text = text.strip().removeprefix(",").strip()

    def joined(unit: re.Match[str]) -> str:
        # After the last integer a unit is a field by itself, as in GS 0 0 ft.
        alone = len(_SEPARATOR.split(unit.string[: unit.start()])) <= _integers(card)
        return unit[0] if alone else unit[1]

    text = re.sub(rf"(?i)(?<=[\d.]) +({units})\b", joined, text)
    fields = _SEPARATOR.split(text) if text else []
    for written in fields:
        if re.fullmatch(r"[-+]?\d*\.\d+[eE][-+]\d+(-\d*\.\d+[eE][-+]\d+)+", written):
            raise card.refusal(f"the numbers {written[:40]} touch; put blanks between them")
    return fields


def _refuse_decimal_commas(card: Card, text: str) -> None:
    """Blanks between the fields and a comma inside one: NEC would read it as two fields."""
    words = text.split()
    integers = _integers(card)
    if "." in text or "," in "".join(words[:integers]) or any(w.count(",") > 1 for w in words):
        return
    if any(word.startswith(",") or word.endswith(",") for word in words):
        return
    for place, word in enumerate(words, start=1):
        if re.search(r"\d,\d", word) and not (place == len(words) and word.endswith(",0")):
            raise card.refusal(
                f'the comma in "{word[:40]}" may mark decimals or part two fields; write '
                f"{word[:40].replace(',', '.')} or {word[:40].replace(',', ' ')}"
            )


def _checked(card: Card) -> Card:
    most = 9 if card.name in GEOMETRY else 10
    if len(card.values) > most and isinstance(card.values[most], float) and card.values[most]:
        raise card.refusal(
            f"it has more than {most} fields; remove the rest, and write decimals with a point"
        )
    return card
