"""The geometry cards: build the wires, and see that they make one straight horizontal wire."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...physics.constants import Array
from .cards import Card, Remarks
from .expressions import LENGTH_UNITS

MOST_SEGMENTS = 20_000
MOST_PIECES = 2000
ONLY_STRAIGHT = "hsimx solves one straight horizontal wire"

_NOT_A_WIRE = {
    "GA": "an arc",
    "GH": "a helix",
    "GF": "a structure from a Green's function file",
    "SP": "a surface patch",
    "SM": "a surface",
    "SC": "a surface patch",
}
_IN_METRES = re.compile(rf"#\d+|[\d.]+({'|'.join(LENGTH_UNITS)})", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class _Piece:
    card: Card
    tag: int
    ends: Array  # (2, 3)
    radius: float
    cuts: Array  # the ends of its segments, from 0 to 1


@dataclass(frozen=True, eq=False)
class Wire:
    """The joined wire, with its segments in NEC's order.

    `spans` holds each segment's first and second end, in metres from `centre` along `direction`.
    """

    card: Card
    centre: Array
    direction: Array
    length: float
    radius: float
    tags: Array
    spans: Array

    def turned(self) -> "Wire":
        """The same wire, measured from the other tip."""
        return replace(self, direction=-self.direction, spans=-self.spans)

    def tagged(self, card: Card, tag: int) -> Array:
        """The indices of the segments that a card counts through: a tag's, or all for tag 0."""
        found = np.flatnonzero((self.tags == tag) | (tag == 0))
        if not len(found):
            known = ", ".join(map(str, np.unique(self.tags)[:10]))
            raise card.refusal(f"no wire has the tag {tag}; the tags are {known}")
        return found

    def number(self, card: Card, field: int, among: Array) -> int:
        """The segment number in a field, counted from 1 through the segments `among`."""
        fraction = card.percent(field)
        if fraction is None:
            return card.integer(field)
        if not 0 <= fraction <= 1:
            raise card.refusal(f"field {field + 1} must lie between 0% and 100%")
        return min(int(fraction * len(among)) + 1, len(among))

    def tidy(self, metres: float) -> float:
        """A length without the last digits' noise from scaling and turning."""
        return round(float(metres), 12 - int(np.ceil(np.log10(self.length)))) + 0.0


def build_wire(cards: list[Card], remarks: Remarks) -> Wire:
    """Carry out the geometry cards in order, as NEC-2 does."""
    pieces: list[_Piece] = []
    for card, following in pairwise([*cards, Card("GE", 0)]):
        if card.name in _NOT_A_WIRE:
            raise card.refusal(f"this is {_NOT_A_WIRE[card.name]}, and {ONLY_STRAIGHT}")
        if card.name == "GW":
            pieces.append(_piece(card, following))
        elif card.name == "GS":
            pieces = _scaled(card, pieces, remarks)
        elif card.name in ("GM", "GR", "GX"):
            pieces = {"GM": _moved, "GR": _rotated, "GX": _reflected}[card.name](card, pieces)
        _check_count(card, pieces)
    if not pieces:
        raise InputError("the deck has no GW card before its GE card, so there is no wire")
    return _joined(pieces)


def _check_count(card: Card, pieces: list[_Piece], copies: int = 1) -> None:
    segments = sum(len(piece.cuts) - 1 for piece in pieces)
    if copies * segments > MOST_SEGMENTS or copies * len(pieces) > MOST_PIECES:
        raise card.refusal(
            f"the wire is past the limit of {MOST_SEGMENTS:,} segments or {MOST_PIECES:,} pieces"
        )


def _piece(card: Card, following: Card) -> _Piece:
    count, radius, ratio = card.integer(1), card.real(8), 1.0
    if not 1 <= count <= MOST_SEGMENTS:
        raise card.refusal(f"the number of segments must be 1 to {MOST_SEGMENTS:,}, not {count}")
    if radius == 0 and following.name == "GC":
        ratio, radius, last = following.reals(2, 3)
        if radius != last:
            raise following.refusal(f"the radius tapers, and {ONLY_STRAIGHT} of one radius")
        if ratio <= 0 or abs(np.log(ratio)) * count > 20:
            raise following.refusal(f"the ratio of lengths, {ratio:g}, is out of range")
    if radius <= 0:
        raise card.refusal(
            "the radius, its ninth field, is missing or not above 0; a GW card holds tag, "
            "segments, x1, y1, z1, x2, y2, z2 and radius"
        )
    cuts = np.r_[0, np.cumsum(ratio ** np.arange(count))]
    return _Piece(
        card, card.integer(0), np.reshape(card.reals(2, 6), (2, 3)), radius, cuts / cuts[-1]
    )


def _scaled(card: Card, pieces: list[_Piece], remarks: Remarks) -> list[_Piece]:
    scale = card.real(2)
    if scale <= 0:
        raise card.refusal("the scale, its third field, must be above 0, as in GS 0 0 0.3048")
    first, last = card.integer(0), card.integer(1)
    if 0 < first <= last and any(not first <= piece.tag <= last for piece in pieces):
        raise card.refusal("programs differ on scaling a range of tags; write GS 0 0 and the scale")
    for piece in pieces if scale != 1 else []:
        if metric := next(filter(_IN_METRES.fullmatch, piece.card.written), None):
            remarks.warnings.append(
                f"line {piece.card.line}: {metric} is in metres, yet the GS card on line "
                f"{card.line} scales it too; if that is not meant, write {metric}/{scale:g}"
            )
            break
    pieces = [replace(p, ends=p.ends * scale, radius=p.radius * scale) for p in pieces]
    if any(not 1e-30 < p.radius < 1e30 or abs(p.ends).max() > 1e30 for p in pieces):
        raise card.refusal(f"the scale {scale:g} gives sizes that are out of range")
    return pieces


def _copy(
    pieces: list[_Piece], matrix: Array, shift: Array | float, increment: int
) -> list[_Piece]:
    return [
        replace(piece, ends=piece.ends @ matrix.T + shift, tag=piece.tag and piece.tag + increment)
        for piece in pieces
    ]


def _moved(card: Card, pieces: list[_Piece]) -> list[_Piece]:
    """Turn about x, y and z in that order and then shift, from the first wire of a tag onward."""
    increment, copies, tag = card.integer(0), card.integer(1), card.integer(8)
    tags = [piece.tag for piece in pieces]
    if tag and tag not in tags:
        raise card.refusal(f"no wire above it has the tag {tag}")
    if copies < 0:
        raise card.refusal("the number of copies cannot be negative")
    first = tags.index(tag) if tag else 0
    _check_count(card, pieces[first:], copies + 1)
    matrix = _turn(2, card.real(4)) @ _turn(1, card.real(3)) @ _turn(0, card.real(2))
    result, moving = list(pieces if copies else pieces[:first]), pieces[first:]
    for _ in range(max(copies, 1) if moving else 0):
        moving = _copy(moving, matrix, np.array(card.reals(5, 3)), increment)
        result += moving
    return result


def _turn(axis: int, degrees: float) -> Array:
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.roll([[1, 0, 0], [0, cos, -sin], [0, sin, cos]], axis, axis=(0, 1))


def _rotated(card: Card, pieces: list[_Piece]) -> list[_Piece]:
    count = card.integer(1)
    if count not in (1, 2):
        raise card.refusal(f"this makes {count} wires about the z axis, and {ONLY_STRAIGHT}")
    return pieces + _copy(pieces, np.diag([-1, -1, 1]), 0, card.integer(0)) * (count - 1)


def _reflected(card: Card, pieces: list[_Piece]) -> list[_Piece]:
    increment, planes = card.integer(0), f"{card.integer(1):03d}"
    for axis in (2, 1, 0):
        if planes[axis] != "0":
            pieces = pieces + _copy(pieces, np.diag(1 - 2 * np.eye(3)[axis]), 0, increment)
            increment *= 2
    return pieces


def _joined(pieces: list[_Piece]) -> Wire:
    ends = np.array([piece.ends for piece in pieces])
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=-1)
    # Room for coordinates printed to a few digits.
    slack = 1e-4 * lengths.sum()
    for piece, length in zip(pieces, lengths, strict=True):
        first, second = piece.ends[:, 2]
        if length <= max(1e-9 * abs(ends).max(), 1e-30):
            raise piece.card.refusal("both ends of the wire are at the same point")
        if abs(first - second) > min(0.1 * slack, 1e-3 * length):
            raise piece.card.refusal(
                f"the wire is not horizontal: it runs from z = {first:.6g} m to z = {second:.6g} "
                f"m, and {ONLY_STRAIGHT}"
            )
    along, _ = _against(ends, ends[0])
    tips = ends.reshape(-1, 3)[[along.argmin(), along.argmax()]]
    if _against(ends, tips)[1].max() > slack:
        aside = _against(ends, ends[0])[1].max(axis=1)
        stray = int((aside > min(10 * slack, aside.max() / 2)).argmax())
        raise pieces[stray].card.refusal(
            f"this wire, or its copy, is {aside[stray]:.3g} m out of line with that on line "
            f"{pieces[0].card.line}, and {ONLY_STRAIGHT}"
        )
    for piece in pieces:
        if abs(piece.radius / pieces[0].radius - 1) > 1e-3:
            raise piece.card.refusal(
                f"the radius is {piece.radius:g} m here and {pieces[0].radius:g} m on line "
                f"{pieces[0].card.line}, and {ONLY_STRAIGHT} of one radius"
            )
    along, _ = _against(ends, tips)
    _check_joints(pieces, along)
    direction = (tips[1] - tips[0]) * [1, 1, 0]
    length = float(np.linalg.norm(direction))
    along = np.interp(along, [along.min(), along.max()], [-length / 2, length / 2])
    cuts = [a + (b - a) * piece.cuts for piece, (a, b) in zip(pieces, along, strict=True)]
    spans = np.concatenate([np.stack([cut[:-1], cut[1:]], axis=-1) for cut in cuts])
    tags = np.concatenate([np.full(len(piece.cuts) - 1, piece.tag) for piece in pieces])
    return Wire(
        pieces[0].card, tips.mean(axis=0), direction / length, length, pieces[0].radius, tags, spans
    )


def _against(points: Array, line: Array) -> tuple[Array, Array]:
    """How far points lie along the line from its first point to its second, and how far off it."""
    direction = (line[1] - line[0]) / np.linalg.norm(line[1] - line[0])
    along = (points - line[0]) @ direction
    return along, np.linalg.norm(points - line[0] - along[..., None] * direction, axis=-1)


def _check_joints(pieces: list[_Piece], along: Array) -> None:
    """NEC joins two ends that are within a thousandth of a segment of each other."""
    for before, after in pairwise(np.argsort(along.min(axis=1), kind="stable")):
        space = along[after].min() - along[before].max()
        segment = max(np.ptp(along[i]) / (len(pieces[i].cuts) - 1) for i in (before, after))
        if abs(space) > 1e-3 * segment:
            earlier, later = (pieces[index].card for index in sorted((before, after)))
            fault = "leaves a break of" if space > 0 else "overlaps by"
            raise later.refusal(
                f"this wire, or its copy, {fault} {abs(space):.3g} m with that on line "
                f"{earlier.line}, and {ONLY_STRAIGHT}; make their ends meet"
            )
