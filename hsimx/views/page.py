"""The dashboard as one HTML file. page.js stands in for the server."""

from collections.abc import Sequence
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

import dask
import holoviews as hv
import numpy as np
import xarray as xr
from bokeh import models
from bokeh.document import Document
from bokeh.embed import file_html
from bokeh.events import DocumentReady
from bokeh.resources import Resources

from ..io.atomic import check_writable, replacing
from . import drawing, outline, pictures, tables
from .charts import Chart, Fixed, Row, View
from .outline import Outline
from .pictures import Picture, Trace
from .runs import runs_of
from .selectors import COLOURS, NEUTRAL, Choice, Selector
from .thinning import thinned
from .units import usual_step

# The scripts are named here, since Bokeh would add links to those of every extension imported.
# Without an icon of its own, a browser asks the page's server for one.
_TEMPLATE = """
{% block preamble %}<link rel="icon" href="data:,">{% endblock %}
{% block resources %}
{% for script in scripts %}<script>{{ script }}</script>{% endfor %}
{% endblock %}
"""


def save_page(result: xr.Dataset | Sequence[xr.Dataset], path: str | PathLike[str]) -> None:
    """Write the dashboard as one HTML file that needs neither a server nor the network.

    A list of results is overlaid. A run too large for 10 MB is thinned, and the page says how.
    """
    check_writable(Path(path))
    whole = Outline.of(runs_of(result if isinstance(result, list | tuple) else [result]))
    runs, notes = thinned(whole.reader.runs, whole.charts(), whole.reader.selectors)
    document = _Page(Outline.of(runs), notes).document()
    scripts = {"scripts": Resources("inline", components=["bokeh", "bokeh-widgets"]).js_raw}
    title = tables.page_title(runs)
    text = file_html(document, None, title, template=_TEMPLATE, template_variables=scripts)
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def _html(text: str = "", margin: Any = 0) -> models.Div:
    return models.Div(
        text=text,
        stylesheets=[tables.STYLE],
        disable_math=True,
        sizing_mode="stretch_width",
        margin=margin,
    )


class _Page:
    """Bokeh models for every view, and the description from which page.js fills them."""

    def __init__(self, shown: Outline, notes: list[str]) -> None:
        self.outline, self.notes = shown, notes
        self.runs, self.selectors = shown.reader.runs, shown.reader.selectors
        self.choice = Choice.first(self.selectors)

    def document(self) -> Document:
        views = self.outline.views
        tabs = models.Tabs(
            tabs=[models.TabPanel(title=v.name, child=models.Spacer(height=0)) for v in views],
            sizing_mode="stretch_width",
            stylesheets=[outline.TABS],
            margin=(6, 0),
        )
        side = models.Column(
            width=outline.SIDE_WIDTH, sizing_mode="stretch_height", styles=dict(outline.SCROLLING)
        )
        plots = models.Column(sizing_mode="stretch_both", styles=dict(outline.SCROLLING))
        offered = {dim for v in views for each in v.settings() for dim in v.selected(each)}
        page = {
            "tabs": tabs,
            "side": side,
            "plots": plots,
            "compare": models.Select(title="compare", **outline.WIDGET),
            "message": _html(),
            "download": models.Button(label=outline.DOWNLOAD, **outline.WIDGET),
            "selectors": [
                self._selector(each) for each in self.selectors.values() if each.dim in offered
            ],
            "views": [self._view(view) for view in views],
            "arrays": self._arrays(),
            "rules": _rules(),
        }
        body = models.Row(
            children=[side, plots], sizing_mode="stretch_both", styles=dict(outline.BODY)
        )
        header = _html(tables.header(self.runs, self.notes))
        document = Document()
        document.add_root(
            models.Column(
                children=[header, tabs, body], sizing_mode="stretch_both", styles=dict(outline.PAGE)
            )
        )
        script = files(__package__).joinpath("page.js").read_text(encoding="utf-8")
        start = models.CustomJS(args={"page": page}, code=script, module=True)
        document.js_on_event(DocumentReady, start)
        return document

    def _arrays(self) -> list[list[dict[str, Any]]]:
        """Each run's values in single precision, flat, with their coordinates."""
        computed = dask.compute([{k: a.data for k, a in run.arrays.items()} for run in self.runs])[
            0
        ]
        return [
            [
                {
                    "key": key,
                    "dims": list(array.dims),
                    "coords": [_coordinate(array[dim].values) for dim in array.dims],
                    "real": _single(values[key].real),
                    "imag": _single(values[key].imag) if array.dtype.kind == "c" else None,
                }
                for key, array in run.arrays.items()
            ]
            for run, values in zip(self.runs, computed, strict=True)
        ]

    def _selector(self, selector: Selector) -> dict[str, Any]:
        dim, listed, now = selector.dim, selector.listed, selector.default
        reading = _html(margin=outline.READING_MARGIN) if selector.slides else None
        if selector.slides:
            last = len(selector.values) - 1
            picker: Any = models.Slider(
                start=0, end=last, value=now, show_value=False, **outline.WIDGET
            )
        else:
            options: Any = list(listed.items())
            picker = models.Select(
                title=selector.list_title, options=options, value=now, **outline.WIDGET
            )
        ticks = models.CheckboxGroup(
            labels=list(listed.values()),
            active=[list(listed).index(option) for option in self.choice.many[dim]],
            styles=dict(outline.TICKS),
            **outline.WIDGET,
        )
        described = {"dim": dim, "name": selector.name, "values": _coordinate(selector.values)}
        described |= {"numeric": selector.numeric, "reading": reading}
        if selector.numeric:
            described |= {"digits": selector.digits, "zero": selector.zero, **vars(selector.unit)}
        return described | {"listed": list(listed), "picker": picker, "ticks": ticks}

    def _view(self, view: View) -> dict[str, Any]:
        made: dict[Chart, dict[str, Any]] = {}
        return {
            "name": view.name,
            "switches": [
                models.Select(title=name, options=list(options), value=options[0], **outline.WIDGET)
                for name, options in view.switches.items()
            ],
            "layouts": [self._layout(view, setting, made) for setting in view.settings()],
            "charts": list(made.values()),
        }

    def _layout(
        self, view: View, setting: dict[str, str], made: dict[Chart, dict[str, Any]]
    ) -> dict[str, Any]:
        rows = view.rows(setting)
        fixed = [part for row in rows for part in row.parts if isinstance(part, Fixed)]
        for chart in view.charts(setting):
            if chart not in made:
                made[chart] = self._chart(chart, made)
        return {
            "setting": list(setting.values()),
            "offered": self.outline.reader.offered(view.selected(setting)),
            "rows": [self._row(row, made) for row in rows],
            "charts": [list(made).index(chart) for chart in view.charts(setting)],
            "columns": [
                [name, list(cells)]
                for part in fixed
                if part.columns
                for name, cells in part.columns()
            ],
        }

    def _row(self, row: Row, made: dict[Chart, dict[str, Any]]) -> models.Row:
        parts = [_fixed(p) if isinstance(p, Fixed) else made[p]["holder"] for p in row.parts]
        sizing: Any = "stretch_width" if outline.is_text(row) else "stretch_both"
        return models.Row(children=parts, sizing_mode=sizing, styles=dict(outline.row_style(row)))

    def _chart(self, chart: Chart, made: dict[Chart, dict[str, Any]]) -> dict[str, Any]:
        arrays, blank = chart.arrays(self.runs), self._blank(chart)
        symbol = pictures.value_symbol(chart, self.runs)
        names, symbols = (
            pictures.run_labels(chart, self.runs),
            pictures.figure_symbols(chart, self.runs),
        )
        described = vars(chart) | {
            "symbol": symbol,
            "step": usual_step(symbol),
            "axis_labels": blank.axis_labels,
            "factors": [self.selectors[dim].unit.factor for dim in chart.axes],
            "legend_width": drawing.legend_width(chart),
            "runs": [
                {
                    "run": run,
                    "name": names[run],
                    "symbols": [[each, usual_step(each)] for each in symbols[run]],
                    "rasters": [
                        _raster(array[dim].values / self.selectors[dim].unit.factor)
                        for dim in (chart.axes if chart.kind == "map" else ())
                    ],
                }
                for run, array in arrays.items()
            ],
        }
        if chart.kind == "table":
            return described | {"holder": _html()}
        count = pictures.MOST_MAPS if chart.kind == "map" else 1
        figures = [_emptied(blank) for _ in range(count)]
        for other, drawn in made.items():
            if chart.kind == "curves" and (other.axes, other.log) == (chart.axes, chart.log):
                figures[0]["figure"].x_range = drawn["figures"][0]["figure"].x_range
        holder = models.Row(children=[figures[0]["figure"]], sizing_mode="stretch_both")
        return described | {"holder": holder, "figures": figures}

    def _blank(self, chart: Chart) -> Picture:
        """A picture with the chart's axes and nothing on them."""
        arrays = chart.arrays(self.runs).values()
        count = min(drawing.MOST_MARKED + 1, *(array.sizes[chart.axes[0]] for array in arrays))
        axes = [np.arange(1.0, count + 1)] * len(chart.axes)
        trace = Trace("?", 0, NEUTRAL, tuple(axes), np.ones([count] * len(axes)))
        labels = tuple(self.selectors[dim].axis_label for dim in chart.axes)
        return Picture(chart, "", labels, chart.quantity, [trace], 1.0, {})


def _fixed(part: Fixed) -> Any:
    return _html(part.make()) if part.kind == "table" else _rendered(part.make())


def _rendered(drawn: Any) -> Any:
    figure = hv.render(drawn, backend="bokeh")
    figure.update(sizing_mode="stretch_both", margin=0)
    return figure


def _emptied(blank: Picture) -> dict[str, Any]:
    """The figure that the server would draw, and the parts of it that page.js fills."""
    figure = _rendered(drawing.draw(blank)[0])
    parts = {renderer.name: renderer for renderer in figure.renderers if renderer.name}
    parts |= {"figure": figure, "hover": figure.select_one(models.HoverTool)}
    if blank.chart.kind == "map":
        return parts | {"bar": figure.select_one(models.ColorBar)}
    # One glyph of all curves takes the place of a glyph for each.
    figure.renderers = figure.renderers[1:]
    parts["lines"].glyph.line_alpha = 1
    legend = figure.legend[0]
    legend.items = []
    return parts | {"legend": legend, "axis": figure.yaxis[0]}


def _single(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(values, dtype=np.float32).ravel()


def _coordinate(values: np.ndarray) -> Any:
    return values.astype(float) if values.dtype.kind in "iuf" else values.tolist()


def _raster(axis: np.ndarray) -> dict[str, Any]:
    nearest, low, high = drawing.raster(axis)
    return {"nearest": nearest.astype(np.int32), "low": low, "high": high}


def _rules() -> dict[str, Any]:
    """The constants that page.js shares with the server."""
    return {
        "colours": COLOURS,
        "neutral": NEUTRAL,
        "dashes": drawing.DASHES,
        "rings": drawing.RINGS,
        "polar_depth": drawing.POLAR_DEPTH,
        "longest_label": drawing.LONGEST_LABEL,
        "faint": pictures.FAINT,
        "most_maps": pictures.MOST_MAPS,
        "too_many": outline.TOO_MANY,
    }
