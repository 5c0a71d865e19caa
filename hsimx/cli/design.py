"""`hsimx design`, and the table of limits."""

import xarray as xr
from rich.table import Table

from .terminal import printable, table


def limits_table(result: xr.Dataset) -> Table:
    """Each limit with its verdict, by loading and ground."""
    rows = table("limit", "ground", "loading", "verdict", text_columns=4)
    for key, passed in result.limit_passed.transpose("limit", "ground", ...).to_series().items():
        rows.add_row(*map(printable, key), "pass" if passed else "FAIL")  # type: ignore[call-overload]
    return rows
