import ast

import pytest
from helpers import ROOT

LAYERS = "model cpm readers solvers optimize supply api commands reports batch cli".split()
SOLVERS = {"highspy", "clarabel", "ortools"}
MODULES = [path for path in (ROOT / "cpmopt").rglob("*.py") if not path.stem.startswith("__")]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    wrong = []
    for path in MODULES:
        if path.relative_to(ROOT / "cpmopt").parts[0].removesuffix(".py") != layer:
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for top, *rest in ((prefix + alias.name).split(".") for alias in node.names):
                    upwards = top == "cpmopt" and LAYERS.index(rest[0]) > LAYERS.index(layer)
                    if upwards or (top in SOLVERS and layer != "solvers"):
                        wrong.append((path.name, top, *rest))
    assert wrong == []
