"""A wire of hsimx's kind in PyNEC, a real NEC-2, for the tests and the benchmark."""

import numpy as np
import PyNEC


def solve(antenna, segments, frequency, ground, taper=0.0):
    """The currents (A) at the segments' centres for 1 V on the middle segment.

    `ground` is None, "perfect" or (permittivity, conductivity); `taper` is Λ0 in Ω/m.
    """
    context = PyNEC.nec_context()
    tip, height = antenna.half_length, antenna.height
    context.get_geometry().wire(1, segments, -tip, 0, height, tip, 0, height, antenna.radius, 1, 1)
    context.geometry_complete(0 if ground is None else 1)
    if ground == "perfect":
        context.gn_card(1, 0, 0, 0, 0, 0, 0, 0)
    elif ground is not None:
        context.gn_card(2, 0, *ground, 0, 0, 0, 0)
    if taper:
        for number, x in enumerate(centres(antenna, segments), start=1):
            context.ld_card(2, 1, number, number, taper / (1 - abs(x) / tip), 0, 0)
    context.ex_card(0, 1, segments // 2 + 1, 0, 1.0, 0, 0, 0, 0, 0)
    context.fr_card(0, 1, frequency / 1e6, 0)
    context.xq_card(0)
    return np.array(context.get_structure_currents(0).get_current())


def centres(antenna, segments):
    return (np.arange(segments) - (segments - 1) / 2) * antenna.length / segments
