import ast
from pathlib import Path

import hsimx

LAYERS = ["physics", "model", "stages", "io", "views", "cli"]
PACKAGE = Path(hsimx.__file__).parent


def test_imports_point_only_towards_the_physics():
    for rank, layer in enumerate(LAYERS):
        for path in (PACKAGE / layer).rglob("*.py"):
            depth = len(path.relative_to(PACKAGE).parts)
            imported = {
                (node.module or "").split(".")[0]
                for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
                if isinstance(node, ast.ImportFrom) and node.level == depth
            }
            assert imported.isdisjoint(LAYERS[rank + 1 :]), path


def test_every_public_name_loads_and_is_documented():
    manual = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
    for name in set(dir(hsimx)) - {"__version__"}:
        assert getattr(hsimx, name).__doc__, name
        assert f"`{name}" in manual, name
