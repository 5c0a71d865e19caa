"""Read a NEC-2 deck as a study, in the deck's own frame."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.antenna import Antenna
from ...model.axes import values_of
from ...model.grounds import ConstantGround, FreeSpace, Ground, PerfectGround
from ...model.loadings import Loading, NoLoading
from ...model.probes import points_of
from ...model.sources import GapSource, PlaneWave, Source
from ...model.study import Study
from ...physics.constants import EPSILON0
from ..text import MEGABYTE, Text, one_line
from .cards import Card, Remarks, read_cards
from .geometry import Wire, build_wire
from .loads import covers, read_loading
from .program import Group, Program, read_program
from .requests import Axis, frequency_axis, merged, near_field_probes, pattern_axes, reachable

MOST_CHARACTERS = MEGABYTE
_DEFAULT_FREQUENCY = 299.8e6
_OTHER_SOURCES = {2: "an elliptic wave", 3: "an elliptic wave", 4: "a current element"}


def looks_like_deck(path: Path, text: str) -> bool:
    """By the file's ending, or for another ending than .toml by a GW card."""
    if path.suffix.lower() in (".nec", ".toml"):
        return path.suffix.lower() == ".nec"
    return bool(re.search(r"(?im)^[ \t]*GW[ \t,]*\d", text[:MOST_CHARACTERS]))


def read_deck(text: Text, path: Path) -> Study:
    """The study that a deck describes. What the reader decided is in its notes and warnings."""
    remarks = Remarks()
    try:
        if len(text.content) > MOST_CHARACTERS:
            raise InputError(
                f"the file is too large; the limit for a deck is {MOST_CHARACTERS // MEGABYTE} MB"
            )
        tables = _tables(read_program(list(read_cards(text.content, remarks)), remarks), remarks)
        name = one_line(path.name)
        title = next(filter(None, remarks.comments), one_line(path.stem))
        if text.legacy and not title.isascii():
            remarks.notes.append("the file is not in UTF-8; its title was read as Windows-1252")
        return Study(
            title=title,
            notes=tuple(dict.fromkeys(_located(name, note) for note in remarks.notes)),
            warnings=tuple(dict.fromkeys(_located(name, note) for note in remarks.warnings)),
            **tables,
        )
    except InputError as error:
        raise InputError(_located(str(path), str(error))) from None


def _located(name: str, message: str) -> str:
    return f"{name}{', ' if message.startswith('line ') else ': '}{message}"


def _tables(program: Program, remarks: Remarks) -> dict[str, Any]:
    wire = build_wire(program.geometry, remarks)
    source, wire, gap = _excitation(program.settings["EX"], wire, remarks)
    frequency = _frequencies(program.settings["FR"], remarks)
    hertz = values_of(frequency)
    grounds = _grounds(program, float(hertz[0]), remarks)
    loadings = [read_loading(group, wire, hertz, remarks) for group in program.settings["LD"]]
    conductivity, loadings = _common_metal(loadings, wire)

    probes = near_field_probes(program.requests)
    floor = 0.0
    if all(isinstance(ground, FreeSpace) for ground in grounds.values()):
        lowest = min((points_of(probe)[..., 2].min() for _, probe in probes.values()), default=0)
        if lowest < 0 or wire.centre[2] < 10 * wire.radius:
            floor = math.floor(min(lowest, wire.centre[2] - wire.length))
    elif isinstance(source, PlaneWave) and source.theta > 90:
        raise program.settings["EX"][0][0].refusal("the wave comes from under the ground")
    antenna = _antenna(wire, floor, conductivity=conductivity, **gap)
    remarks.notes.append(_frame_note(antenna))

    angles = pattern_axes(program.requests, remarks)
    if angles and isinstance(source, PlaneWave):
        remarks.warnings.append("the pattern is left out, since a lit wire has no gain")
        angles = {}
    return {
        "antenna": antenna,
        "sweep": {"frequency": frequency, **angles},
        "ground": grounds,
        "loading": _labelled(loadings, lambda item: "none" if item == NoLoading() else "loaded"),
        "source": source,
        "probes": reachable(probes, antenna, remarks),
    }


def _antenna(wire: Wire, floor: float, **keys: Any) -> Antenna:
    x, y, z = map(wire.tidy, wire.centre)
    azimuth = round(math.degrees(math.atan2(wire.direction[1], wire.direction[0])), 10) + 0.0
    try:
        if z - floor <= wire.radius:
            raise InputError(
                f"the wire, at z = {z:g} m, touches the ground or lies under it; raise it"
            )
        return Antenna(
            length=wire.tidy(wire.length),
            radius=float(f"{wire.radius:.12g}"),
            height=wire.tidy(z - floor),
            azimuth=180.0 if azimuth == -180 else azimuth,
            offset=(x, y, floor),
            **keys,
        )
    except InputError as error:
        raise wire.card.refusal(str(error)) from None


def _frame_note(antenna: Antenna) -> str:
    x, y, floor = antenna.offset
    return (
        f"one wire, {antenna.length:g} m long; position and current count from its centre at "
        f"({x:g}, {y:g}, {antenna.height + floor:g}) m towards azimuth {antenna.azimuth:g}°"
    )


def _excitation(groups: list[Group], wire: Wire, remarks: Remarks) -> tuple[Source, Wire, dict]:
    """The source, the wire measured the way that its fed segment points, and the gap's keys."""
    card = groups[0][0]
    for group in groups:
        other = group[1] if len(group) > 1 else group[0]
        if len(group) > 1 or other.values[:7] != card.values[:7]:
            raise other.refusal(
                f"this is a second source, after that on line {card.line}, and hsimx takes one"
            )
    kind = card.integer(0)
    if kind == 1:
        return _plane_wave(card), wire, {}
    if kind not in (0, 5):
        what = _OTHER_SOURCES.get(kind, "not a source of NEC-2")
        raise card.refusal(f"type {kind} is {what}; use a voltage (0) or a linear plane wave (1)")
    tag = card.integer(1)
    among = wire.tagged(card, tag)
    number = wire.number(card, 2, among)
    if not 1 <= number <= len(among):
        raise card.refusal(f"there is no segment {number}; choose from 1 to {len(among)}")
    if np.diff(wire.spans[among[number - 1]]) < 0:
        wire = wire.turned()
    span = wire.spans[among[number - 1]]
    feed, gap = wire.tidy(span.mean()), wire.tidy(np.ptp(span))
    point = ", ".join(f"{wire.tidy(value):g}" for value in wire.centre + feed * wire.direction)
    remarks.notes.append(
        f"line {card.line}: the feed is segment {number}{f' of tag {tag}' if tag else ''}, a gap "
        f"{gap:g} m wide at ({point}) m, "
        + (f"off the centre at position {feed:g} m" if feed else "the centre of the wire")
    )
    if kind == 5:
        remarks.notes.append(f"line {card.line}: the type 5 source is taken as an ordinary gap")
    if (voltage := complex(*card.reals(4, 2))) not in (0, 1):
        shown = voltage if voltage.imag else voltage.real
        remarks.notes.append(f"line {card.line}: results are per volt, not for {shown:g} V")
    return GapSource(), wire, {"feed": feed, "gap": gap}


def _plane_wave(card: Card) -> PlaneWave:
    if card.integer(1) > 1 or card.integer(2) > 1:
        raise card.refusal("it steps through several directions, and a study takes one; give 1 1")
    theta, phi, polarization = card.reals(4, 3)
    theta = theta if 0 <= theta <= 180 else (theta + 180) % 360 - 180
    if theta < 0:
        theta, phi, polarization = -theta, phi + 180, polarization + 180
    # NEC's near fields leave the incident wave out.
    return PlaneWave(theta=theta, phi=phi, polarization=polarization, field="scattered")


def _frequencies(groups: list[Group], remarks: Remarks) -> Axis:
    if groups == [[]]:
        remarks.warnings.append("there is no FR card, so the frequency is NEC's own 299.8 MHz")
        return (_DEFAULT_FREQUENCY,)
    return merged([frequency_axis(group[0]) for group in groups])


def _grounds(program: Program, frequency: float, remarks: Remarks) -> dict[str, Ground]:
    groups = program.settings["GN"]
    if groups == [[]] and program.end and program.end.integer(0):
        remarks.warnings.append(
            f"line {program.end.line}: GE announces a ground, but no GN card describes one, so "
            "the wire is in free space, as in NEC-2"
        )
    grounds = [_ground(group[0], frequency, remarks) if group else FreeSpace() for group in groups]
    return _labelled(grounds, lambda item: "ground" if item.kind == "constant" else item.kind)


def _ground(card: Card, frequency: float, remarks: Remarks) -> Ground:
    kind = card.integer(0)
    if kind == -1:
        return FreeSpace()
    if kind not in (0, 1, 2):
        raise card.refusal(f"type {kind} is not a ground of NEC-2; use 2, or 1 for a perfect one")
    if kind == 1:
        return PerfectGround()
    if card.integer(1):
        raise card.refusal("a screen of radial wires is not supported; set the second field to 0")
    permittivity, conductivity = card.reals(4, 2)
    if kind == 0:
        remarks.notes.append(
            f"line {card.line}: GN 0 asks for reflection coefficients; the exact ground is used, "
            "as for GN 2"
        )
    if conductivity < 0:
        conductivity *= -2 * np.pi * frequency * EPSILON0
        remarks.notes.append(
            f"line {card.line}: a negative conductivity is the imaginary part of the permittivity, "
            f"here {conductivity:g} S/m at the first frequency"
        )
    try:
        return ConstantGround(permittivity=permittivity, conductivity=conductivity)
    except InputError as error:
        raise card.refusal(f"{error}, as in GN 2 0 0 0 13 0.005") from None


def _common_metal(loadings: list[Loading], wire: Wire) -> tuple[float | None, list[Loading]]:
    """Take a conductivity that covers the wire in every loading out of them, for the antenna."""
    for metal in loadings[0].sections:
        if (
            metal.conductivity
            and covers(metal, wire)
            and all(metal in x.sections for x in loadings)
        ):
            rest = []
            for loading in loadings:
                sections = list(loading.sections)
                sections.remove(metal)
                rest.append(loading.replace(sections=tuple(sections)))
            return metal.conductivity, rest
    return None, loadings


def _labelled(items: list[Any], name_of: Callable[[Any], str]) -> dict[str, Any]:
    """Each different item under its name, with a number where names are shared."""
    items = list(dict.fromkeys(items))
    names = [name_of(item) for item in items]
    return {
        name if names.count(name) == 1 else f"{name}-{names[: place + 1].count(name)}": item
        for place, (name, item) in enumerate(zip(names, items, strict=True))
    }
