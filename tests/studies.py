"""Small studies that the tests vary."""

import hsimx

SOIL = hsimx.ConstantGround(permittivity=10, conductivity=0.01)
AIR, METAL = hsimx.FreeSpace(), hsimx.PerfectGround()
GAUSSIAN = hsimx.GaussianPulse(sigma=4e-9, delay=30e-9)
WINDOW = hsimx.Range(start=0, stop=200e-9, count=201)


def study(antenna=None, sweep=None, **tables):
    """A thin 10 m dipole 3 m above soil, with these keys and tables changed."""
    return hsimx.Study(
        antenna={"length": 10, "radius": 0.005, "height": 3, "gap": 0.1, **(antenna or {})},
        sweep={"frequency": [3e6, 14e6, 50e6], **(sweep or {})},
        **{"ground": {"soil": SOIL}, **tables},
    )


def pulsed(antenna=None, sweep=None, **tables):
    return study(antenna, {"time": WINDOW, **(sweep or {})}, **{"pulse": GAUSSIAN, **tables})


def solved(name, *args, **tables):
    """One variable of `study(...)`, computed."""
    return hsimx.run(study(*args, **tables))[name].compute()


def worst(actual, expected):
    """The largest difference, as a share of the largest expected value."""
    return float(abs(actual - expected).max() / abs(expected).max())
