"""The benchmark's studies, and one timed run of a case in a process of its own."""

import json
import resource
import sys
import tempfile
import time
from pathlib import Path

import dask
import distributed  # noqa: F401  dask would import it at the first compute, within the timing
import numpy as np

import hsimx
from hsimx import Antenna, ConstantGround, Range, Study, Sweep, TaperLoading

GROUNDS = {"soil": (10, 0.01), "dry": (5, 0.001), "sea": (80, 4)}


def soils(constants):
    return {
        label: ConstantGround(permittivity=permittivity, conductivity=conductivity)
        for label, (permittivity, conductivity) in constants.items()
    }


def sweep(height=5.0, frequencies=400, tapers=(0, 20, 40)):
    return Study(
        antenna=Antenna(length=10, radius=0.005, height=height),
        sweep=Sweep(
            frequency=Range(start=0.5e6, stop=200e6, count=frequencies),
            position=Range(start=-5, stop=5, count=101),
        ),
        ground=soils(GROUNDS),
        loading={f"{taper:g}": TaperLoading(resistance=taper) for taper in tapers},
    )


def long_wire():
    return Study(
        antenna=Antenna(length=300, radius=0.005, height=20),
        sweep=Sweep(frequency=[100e6], position=Range(start=-150, stop=150, count=101)),
        ground=soils({"soil": GROUNDS["soil"]}),
        loading={"0": TaperLoading(resistance=0)},
    )


def field_map(upright=False):
    report = hsimx.load_study("ssn259")
    across = Range(start=-10, stop=10, count=41)
    grid = (
        hsimx.ProbeGrid(x=across, y=3, z=Range(start=0, stop=10, count=41))
        if upright
        else hsimx.ProbeGrid(x=across, y=across, z=1)
    )
    return report.replace(
        ground={"soil": report.ground["soil"]},
        loading={"heavy": report.loading["heavy"]},
        probes={"map": grid},
    )


STUDIES = {
    "sweep": sweep,
    "low": lambda: sweep(height=0.2),
    "long": long_wire,
    "tenfold": lambda: sweep(frequencies=4000),
    "tapers": lambda: sweep(tapers=np.linspace(0, 40, 200)),
    "map": field_map,
    "upright-map": lambda: field_map(upright=True),
    "graph": lambda: sweep(frequencies=100_000),
}


def measure(case, action, threads):
    """Seconds from `hsimx.run` to the result, with cold caches, and the process's peak bytes."""
    study = STUDIES[case]()
    run, save = hsimx.run, hsimx.save  # Names load on first use; imports are not timed.
    with dask.config.set(num_workers=int(threads)), tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        result = run(study)
        if action == "save":
            save(result, Path(folder) / "run.nc", resume=True)
        elif action == "graph":
            dict(result.__dask_graph__())
        else:
            result[action.split(",")].compute()
        seconds = time.perf_counter() - start
    return seconds, peak_bytes()


def peak_bytes():
    if sys.platform == "linux":
        # There getrusage starts from the peak of the parent process.
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    print(json.dumps(measure(*sys.argv[1:])))
