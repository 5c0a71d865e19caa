"""Load a study from a study file, the catalog or a NEC deck, and save one."""

import os
import re
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..errors import InputError
from ..model.explain import explain
from ..model.schema import respell, respelled, suggest
from ..model.study import Study
from .atomic import replacing
from .catalog import ground_presets, pulse_presets, study_paths
from .text import MEGABYTE, Text, one_line, read_text
from .toml_reader import line_of, parse_toml, without_comments
from .toml_writer import study_to_toml

__all__ = ["load_study", "save_study", "starter_text", "study_to_toml"]

MOST_BYTES = 128 * MEGABYTE  # room for the longest recorded pulse


def load_study(source: str | PathLike[str]) -> Study:
    """Load a study file, a NEC-2 deck, or the catalog's study of this name.

    A file wins over a catalog study of the same name. Raises `InputError` with the file, the key
    or line, and the mend.
    """
    path = _find(source)
    return _study_in(read_text(path, "a study file", MOST_BYTES), path)


def save_study(study: Study, path: str | PathLike[str]) -> None:
    """Write a study file that loads back to an equal study and needs no other file."""
    with replacing(Path(path)) as temporary:
        temporary.write_text(study_to_toml(study), encoding="utf-8", newline="\n")


def starter_text(source: str | PathLike[str]) -> str:
    """A study file to edit: a catalog study as it is, or a NEC-2 deck translated."""
    return read_text(_find(source), "a study file", MOST_BYTES).content


def _find(source: str | PathLike[str]) -> Path:
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser can raise)
    if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112 (likewise)
        return path
    ready = study_paths()
    name = respell(os.fspath(source), ready)
    if name in ready:
        return ready[name]
    if path.suffix or len(path.parts) > 1 or os.path.isdir(path):  # noqa: PTH112
        return path
    raise InputError(
        f"{one_line(name)}: there is no such file or catalog study; {suggest(name, ready)}"
    )


def _study_in(text: Text, path: Path) -> Study:
    cautions = _encoding_cautions(text, path)
    data = respelled(parse_toml(text.content, str(path)), Study)
    try:
        _apply_presets(data)
        try:
            study = Study.model_validate(data)
        except ValidationError as error:
            raise InputError(explain(error, Study, data)) from None
    except InputError as error:
        line = line_of(str(error), text.content)
        raise InputError(f"{path}{f', line {line}' if line else ''}: {error}") from None
    return study.model_copy(update={"warnings": (*study.warnings, *cautions)})


def _encoding_cautions(text: Text, path: Path) -> list[str]:
    """In a legacy code page only µ, ° and punctuation are safe; letters depend on the page."""
    if not text.legacy:
        return []
    cautions = []
    for number, line in enumerate(without_comments(text.content).split("\n"), start=1):
        doubtful = re.findall("[^\0-\x7fµ°·\xa0“”„‘’–—]+", line)
        if any(len(run) > 2 or not run.isalpha() for run in doubtful):
            raise InputError(
                f"{path}, line {number}: the file is not in UTF-8, and its legacy encoding "
                "cannot be told; save it as UTF-8"
            )
        if doubtful:
            cautions.append(
                f"{path.name} is not in UTF-8 and was read as Windows-1252; if line {number} "
                f"should not read `{one_line(line, 60)}`, save the file as UTF-8"
            )
    return cautions[:1]


def _apply_presets(data: dict[str, Any]) -> None:
    grounds = data.get("ground")
    if isinstance(grounds, dict):
        presets = ground_presets()
        for label, table in grounds.items():
            grounds[label] = _with_preset(table, presets, f"ground.{one_line(label)}")
    if "pulse" in data:
        data["pulse"] = _with_preset(data["pulse"], pulse_presets(), "pulse")


def _with_preset(table: Any, presets: dict[str, dict[str, Any]], key: str) -> Any:
    """The table with its `preset` spelt out. Keys beside the preset override it."""
    if not isinstance(table, dict) or "preset" not in table:
        return table
    name = respell(str(table.pop("preset")), presets)
    if name not in presets:
        raise InputError(
            f'{key}.preset = "{one_line(name, 60)}": unknown preset; {suggest(name, presets)}'
        )
    kind = presets[name]["kind"]
    if table.get("kind", kind) != kind:
        raise InputError(f'{key}.kind: the preset "{name}" is of kind "{kind}"; remove one of them')
    return presets[name] | table
