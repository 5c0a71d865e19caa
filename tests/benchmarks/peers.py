"""Other solvers. Each gives the input admittance (S) at one frequency, ground and taper."""

import importlib.util
import shutil
import subprocess
import tempfile
from pathlib import Path

import nec2
import numpy as np

from hsimx.physics.constants import EPSILON0, LIGHT_SPEED


def pynec(antenna, segments, frequency, ground, taper):
    return nec2.solve(antenna, segments, frequency, ground, taper)[segments // 2]


def nec2c(antenna, segments, frequency, ground, taper):
    tip, height = antenna.half_length, antenna.height
    loads = enumerate(nec2.centres(antenna, segments) if taper else [], start=1)
    cards = [
        "CE",
        f"GW 1 {segments} {-tip} 0 {height} {tip} 0 {height} {antenna.radius}",
        "GE 1",
        f"GN 2 0 0 0 {ground[0]} {ground[1]}",
        *(f"LD 2 1 {n} {n} {taper / (1 - abs(x) / tip):.6g}" for n, x in loads),
        f"EX 0 1 {segments // 2 + 1} 0 1 0",
        f"FR 0 1 0 0 {frequency / 1e6}",
        "XQ",
        "EN\n",
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join(cards))
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        table = Path(folder, "out").read_text().split("ANTENNA INPUT PARAMETERS")[1]
    return complex(*map(float, table.splitlines()[3].split()[8:10]))


def momwire(antenna, segments, frequency, ground, taper):
    from momwire import RazorSolver

    # Its unknowns sit on the joints, so a centre feed needs an even count.
    tip, height, step = antenna.half_length, antenna.height, antenna.length / (segments + 1)
    joints = step * np.arange(1, segments + 1) if taper else []
    solver = RazorSolver(
        wires=[np.array([[-tip, 0, height], [tip, 0, height]])],
        nsegs=segments + 1,
        wire_radius=antenna.radius,
        wavelength=LIGHT_SPEED / frequency,
        ground_z=0.0,
        ground_eps=ground[0] + ground[1] / (2j * np.pi * frequency * EPSILON0),
        ground_model="sommerfeld",
        lumped_loads=[(0, x, taper * step / (1 - abs(x - tip) / tip)) for x in joints] or None,
    )
    return 1 / solver.compute_impedance()[0]


def installed():
    found = {"PyNEC": pynec}
    if shutil.which("nec2c"):
        found["nec2c"] = nec2c
    if importlib.util.find_spec("momwire"):
        found["momwire"] = momwire
    return found
