"""Time hsimx and its peers in one run, with each one's error against a converged solution.

    make benchmark

hsimx is timed from `hsimx.run` to the computed result in a fresh process, so with its set-up and
cold caches but without imports; the best of several is taken. Peers are timed on an even subset of
the frequencies and scaled. Errors are those of the input admittance on that subset, against
hsimx's finest setting with the same gap, which for a peer is one segment.
"""

import json
import subprocess
import sys
import time
import warnings

import numpy as np

import hsimx
from hsimx.model.axes import values_of

from . import cases, peers

SUBSET = 10


def best(case, action, threads=2, repeats=3):
    """The least seconds and the least peak memory (MB) of some fresh processes."""
    command = [sys.executable, "-W", "ignore", cases.__file__, case, action, str(threads)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
    return np.min(runs, axis=0) / [1, 1e6]


def admittance(study):
    return 1 / hsimx.run(study).impedance.values


def row(name, seconds, found, converged, note=""):
    error = abs(found / converged - 1)
    print(
        f"  {name:8} {seconds:9.2f} s   error {np.median(error):.0e} median, "
        f"{error.max():.0e} worst{note}"
    )


def compare(title, case, segments, target, others):
    study = cases.STUDIES[case]()
    seconds, memory = best(case, "transfer")
    frequencies = values_of(study.sweep.frequency)
    step = max(len(frequencies) // SUBSET, 1)
    subset = study.replace(
        sweep={"frequency": frequencies[step // 2 :: step]},
        loading=dict(list(study.loading.items())[:: (len(study.loading) + 2) // 3]),
    )
    finest = subset.replace(solver={"accuracy": "finest"})
    own = hsimx.run(study).impedance.sel(
        frequency=list(subset.sweep.frequency), loading=list(subset.loading)
    )
    print(f"{title} (target {target}× PyNEC)")
    row("hsimx", seconds, 1 / own.values, admittance(finest), f"; {memory:.0f} MB")
    antenna = study.antenna.replace(gap=study.antenna.length / segments)
    converged = admittance(finest.replace(antenna=antenna))
    scale = len(frequencies) * len(study.loading) * len(study.ground) / converged.size
    for name, solve in others.items():
        solve(antenna, 11, 1e6, cases.GROUNDS["soil"], 0)  # for its imports
        start = time.perf_counter()
        found = [
            solve(antenna, segments, frequency, cases.GROUNDS[ground], loading.resistance)
            for frequency in subset.sweep.frequency
            for loading in subset.loading.values()
            for ground in subset.ground
        ]
        theirs = (time.perf_counter() - start) * scale
        note = f"; {theirs / seconds:.0f}× hsimx"
        note += f", scaled from {converged.size} solves" if scale > 1 else ""
        row(name, theirs, np.reshape(found, converged.shape), converged, note)


def help_seconds():
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "hsimx", "--help"], capture_output=True, check=True)
    return time.perf_counter() - start


def main():
    warnings.simplefilter("ignore")
    others, pynec = peers.installed(), {"PyNEC": peers.pynec}
    compare("Sweep, 5 m high", "sweep", 135, 200, others)
    compare("Sweep, 0.2 m high", "low", 135, 100, others)
    compare("300 m wire at 100 MHz", "long", 2001, 10, pynec)
    compare("Sweep with 200 tapers", "tapers", 135, 1000, pynec)
    once, tenfold = best("sweep", "save"), best("tenfold", "save")
    ratios = tenfold / once
    print(
        f"Tenfold sweep, archived: {tenfold[0]:.2f} s and {tenfold[1]:.0f} MB, {ratios[0]:.1f}× "
        f"the time (target 11) and {ratios[1]:.2f}× the memory (target 1.3)"
    )
    for action, name in ("transfer", "computed"), ("save", "archived"):
        # In alternation, since a shared machine's speed drifts.
        pairs = [[best("tenfold", action, threads, 1)[0] for threads in (1, 2)] for _ in range(7)]
        low, median, high = np.percentile([one / two for one, two in pairs], [0, 50, 100])
        print(
            f"Two threads against one, {name}: {median:.2f}× median of 7 pairs, "
            f"{low:.2f} to {high:.2f} (target 1.6)"
        )
    for case, name in ("map", "level"), ("upright-map", "upright"):
        seconds, memory = best(case, "e_field,h_field", repeats=1)
        print(
            f"Transient E and H, {name} 41 × 41 grid: {seconds:.1f} s, {memory:.0f} MB "
            "(target 30 s, 2 GB)"
        )
    print(f"Graph for 100,000 frequencies: {best('graph', 'graph')[0]:.2f} s (target 1)")
    print(f"hsimx --help: {min(help_seconds() for _ in range(3)):.2f} s (target 0.3)")


if __name__ == "__main__":
    main()
