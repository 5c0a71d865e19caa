"""One self-contained page of all the figures and tables."""

from base64 import b64encode
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from ...version import __version__
from .sheets import Sheet
from .tables import Table

_TITLE = "Sensor and Simulation Note 259, redrawn"
_INTRODUCTION = f"""
<p>The results of Y. Rahmat-Samii, P. Parhami and R. Mittra, <cite>Transient Response of a Loaded
Horizontal Antenna Over Lossy Ground with Application to EMP Simulators</cite> (1977), computed by
hsimx {__version__}. “Converged” is the Galerkin solver over the exact ground.</p>
<p>The pictures follow the report's text and captions. They have not been compared with its printed
curves, and each caption says what was assumed. Only the tables hold the report's own values.</p>
"""
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 1000px; margin: 2em auto; padding: 0 1em; }
figure { margin: 2em 0; overflow-x: auto; }
img { max-width: 100%; }
figcaption, details { color: #555; font-size: 0.9em; }
table { border-collapse: collapse; font-size: 0.9em; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: bold; }
th, td { padding: 0.1em 0.45em; text-align: right; border-bottom: 1px solid #ddd; }
th[colspan] { text-align: center; }
"""


class Chapter(NamedTuple):
    title: str
    items: list[Sheet | Table]
    cautions: list[str]


def page(chapters: list[Chapter]) -> str:
    links = "".join(
        f'<li><a href="#part-{index}">{escape(chapter.title)}</a></li>'
        for index, chapter in enumerate(chapters)
    )
    body = "\n".join(line for pair in enumerate(chapters) for line in _chapter(*pair))
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{_TITLE}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{_TITLE}</h1>{_INTRODUCTION}<ul>{links}</ul>\n{body}\n</body></html>\n"
    )


def _chapter(index: int, chapter: Chapter) -> Iterator[str]:
    yield f'<h2 id="part-{index}">{escape(chapter.title)}</h2>'
    if chapter.cautions:
        listed = "".join(f"<li>{escape(caution)}</li>" for caution in chapter.cautions)
        yield f"<details><summary>Warnings of these runs</summary><ul>{listed}</ul></details>"
    for item in chapter.items:
        yield _picture(item) if isinstance(item, Sheet) else _table(item)


def _picture(sheet: Sheet) -> str:
    source = f"data:image/png;base64,{b64encode(sheet.content).decode()}"
    return (
        f'<figure><img alt="{escape(sheet.title)}" src="{source}">'
        f"<figcaption>{escape(sheet.caption)}</figcaption></figure>"
    )


def _table(table: Table) -> str:
    names = "".join(f'<th colspan="3">{escape(name)}</th>' for name in table.case_names)
    heads = "<th>printed</th><th>ours</th><th>%</th>" * len(table.case_names)
    rows = [f"<tr><th></th>{names}</tr>", f"<tr><th>MHz</th>{heads}</tr>"]
    printed, converged = table.data.printed.values.T, table.data.converged.values.T
    for frequency, *both in zip(table.data.frequency.values, printed, converged, strict=True):
        cells = "".join(
            f"<td>{theirs:.1f}</td><td>{ours:.1f}</td><td>{100 * (ours / theirs - 1):+z.0f}</td>"
            for theirs, ours in zip(*both, strict=True)
        )
        rows.append(f"<tr><th>{frequency / 1e6:g}</th>{cells}</tr>")
    caption = (
        f"<caption>Table {table.number}: {escape(table.subject)}, in Ω/m (converged)</caption>"
    )
    return f"<figure><table>{caption}{''.join(rows)}</table></figure>"
