"""Turn a group of LD cards into a loading."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.loadings import Element, Loading, NoLoading, Section, UniformLoading
from ...physics.constants import LIGHT_SPEED, Array
from .cards import Card, Remarks
from .geometry import Wire

_SERIES, _PARALLEL, _SERIES_PER_METRE, _PARALLEL_PER_METRE, _IMPEDANCE, _METAL = range(6)
_UNSUPPORTED = {
    6: "4nec2's trap; write it as type 1 with its parallel resistance",
    7: "4nec2's insulated wire, and hsimx solves a bare one",
}
_MOST_ERROR = 5e-4  # of a load's effect, in spreading a row of lumped loads evenly
_LONGEST_ROW = 100  # lumped loads; each adds mesh edges
_MOST_PARTS = 5000
_MOST_REPEATS = 20  # of one load on one segment
_LINE_CAPACITANCE = 10e-12  # F/m, roughly, of any thin wire


@dataclass(frozen=True)
class _Load:
    kind: int
    values: tuple[float, ...]


def read_loading(cards: list[Card], wire: Wire, frequencies: Array, remarks: Remarks) -> Loading:
    """The loads of these cards, which add in series where they share a segment."""
    counts: dict[_Load, Array] = {}
    origins: dict[_Load, Card] = {}
    for card in cards:
        if card.integer(0) == -1:
            counts.clear()
        elif load := _load(card, remarks):
            segments = _segments(card, wire, remarks)
            counts.setdefault(load, np.zeros(len(wire.tags), np.int16))[segments] += 1
            origins.setdefault(load, card)
            if counts[load][segments].max() > _MOST_REPEATS or len(counts) > _MOST_PARTS:
                raise card.refusal("there are too many loads, or too many on one segment")
    parts: list[Element | Section] = []
    for load, count in counts.items():
        try:
            for layer in range(count.max()):
                for row in _rows(load, count > layer, wire):
                    parts += _parts(load, row, wire, frequencies, origins[load], remarks)
                if len(parts) > _MOST_PARTS:
                    raise InputError(f"the deck is past the limit of {_MOST_PARTS:,} loads")
        except InputError as error:
            raise origins[load].refusal(str(error)) from None
    elements = tuple(part for part in parts if isinstance(part, Element))
    sections = [part for part in parts if isinstance(part, Section)]
    for section in sections:
        others = section.inductance, section.capacitance, section.conductivity
        if covers(section, wire) and section.resistance and not any(others):
            sections.remove(section)
            return UniformLoading(
                resistance=section.resistance, elements=elements, sections=tuple(sections)
            )
    return NoLoading(elements=elements, sections=tuple(sections))


def covers(section: Section, wire: Wire) -> bool:
    """Whether the section runs from tip to tip."""
    return section.stop - section.start > wire.length * (1 - 1e-9)


def _load(card: Card, remarks: Remarks) -> _Load | None:
    kind = card.integer(0)
    if kind not in range(6):
        what = _UNSUPPORTED.get(kind, "not one of NEC-2's, which are -1 to 5")
        raise card.refusal(f"type {kind} is {what}")
    values = tuple(card.reals(4, {_IMPEDANCE: 2, _METAL: 1}.get(kind, 3)))
    if kind == _METAL and card.values[5:6] and card.values[5] not in (0, 1):
        remarks.warnings.append(
            f"line {card.line}: what follows the conductivity is passed over, as in NEC-2; "
            "the wire is not magnetic"
        )
    if not any(values) and kind in (_PARALLEL, _PARALLEL_PER_METRE, _METAL):
        raise card.refusal("its values are all zero, which would cut the wire; give one")
    return _Load(kind, values) if any(values) else None


def _segments(card: Card, wire: Wire, remarks: Remarks) -> Array:
    tag = card.integer(1)
    among = wire.tagged(card, tag)
    first, last = wire.number(card, 2, among), wire.number(card, 3, among)
    if first == 0 and (tag or not last):
        return among
    last = last or first
    if not 0 <= first <= min(last, len(among)):
        raise card.refusal(f"segments {first} to {last} are not among the {len(among)} there are")
    if last > len(among):
        remarks.notes.append(
            f"line {card.line}: the load runs to segment {last}, and so ends at the last, "
            f"{len(among)}"
        )
    return among[max(first, 1) - 1 : last]


def _rows(load: _Load, loaded: Array, wire: Wire) -> Iterator[Array]:
    """The spans, in rising order, of each run of neighbours with one load per metre."""
    spans = np.sort(wire.spans, axis=1)
    order = np.argsort(spans[:, 0])
    places = np.flatnonzero(loaded[order])
    spans = spans[order[places]]
    breaks = np.diff(places) > 1
    per_metre = load.kind in (_SERIES_PER_METRE, _PARALLEL_PER_METRE) and not load.values[2]
    if not per_metre and load.kind != _METAL:
        breaks |= abs(np.diff(np.log(np.ptp(spans, axis=1)))) > 1e-6
    yield from np.split(spans, np.flatnonzero(breaks) + 1)


def _parts(
    load: _Load, row: Array, wire: Wire, frequencies: Array, card: Card, remarks: Remarks
) -> list[Element] | list[Section]:
    stretch: dict[str, Any] = {"start": wire.tidy(row[0, 0]), "stop": wire.tidy(row[-1, 1])}
    width = float(np.ptp(row, axis=1).mean())
    if load.kind == _METAL:
        return [Section(**stretch, conductivity=load.values[0])]
    if load.kind in (_SERIES_PER_METRE, _PARALLEL_PER_METRE):
        # NEC multiplies all three by the segment's length, the capacitance too.
        return [Section(**stretch, **_network(load, 1, width**2))]
    elements = [
        Element(position=wire.tidy(span.mean()), width=wire.tidy(width), **_network(load, 1, 1))
        for span in row
    ]
    if len(row) < 4 or elements[0].reactance:
        return elements
    if _spreading_error(elements[0], width, wire, frequencies) > _MOST_ERROR:
        if len(row) <= _LONGEST_ROW:
            return elements
        remarks.notes.append(
            f"line {card.line}: the {len(row)} equal loads are spread evenly over their segments"
        )
    return [Section(**stretch, **_network(load, 1 / width, width))]


def _network(load: _Load, scale: float, capacitance_scale: float) -> dict[str, Any]:
    """The keys of an element or a section. To NEC a zero is a part left out."""
    if load.kind == _IMPEDANCE:
        resistance, reactance = load.values
        return {"resistance": resistance * scale} | ({"reactance": reactance} if reactance else {})
    names = ("resistance", "inductance", "capacitance")
    parts = zip(names, load.values, (scale, scale, capacitance_scale), strict=True)
    keys: dict[str, Any] = {name: value * factor for name, value, factor in parts if value}
    return keys | {"parallel": load.kind in (_PARALLEL, _PARALLEL_PER_METRE)}


def _spreading_error(element: Element, width: float, wire: Wire, frequencies: Array) -> float:
    """(γΔ)²/12: the variance of the current over a segment Δ, where γ is its rate of change."""
    omega = 2 * np.pi * frequencies
    loaded = omega * _LINE_CAPACITANCE * abs(element.impedance(1j * omega)) / width
    squared = (omega / LIGHT_SPEED) ** 2 + loaded + 12 / wire.length**2
    return float(squared.max() * width**2 / 12)
