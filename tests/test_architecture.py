"""Imports point one way, between the packages and within the large ones."""

import ast
import graphlib

import pytest
from helpers import ROOT

SOURCE = ROOT / "cpmopt"
# Each may import those before it.
ORDERS = {
    "": "support model results cpm analysis readers solvers optimize supply api reports commands "
    "batch cli",
    "readers": "values files tables formats build",
    "readers.tables": "inference activities",
    "readers.formats": "source exchange p6 ms converted load",
    "readers.build": "logic uncertainty project",
    "optimize": "problem one_calendar calendars prepared instance plans curve resources "
    "confidence asking under_limits choose_durations",
    "optimize.resources": "skyline serial_scheme modes problem timetable bounds kernel exact "
    "search plan reasons level limited",
    "reports": "document outline programme text describe export charts workbook "
    "html render formats",
}
SOLVERS = {"highspy", "clarabel", "ortools"}
MOST_FILES = 14  # in one folder


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def dotted(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


IMPORTS = {
    dotted(path): list(imported(path))
    for path in SOURCE.rglob("*.py")
    if not path.stem.startswith("__")
}


@pytest.mark.parametrize("package", ORDERS)
def test_imports_point_one_way(package):
    order, prefix = ORDERS[package].split(), f"cpmopt.{package}.".replace("..", ".")

    def stage(name):
        first = name.removeprefix(prefix).partition(".")[0]
        return order.index(first) if name.startswith(prefix) and first in order else None

    upwards = [
        (module, name)
        for module, names in IMPORTS.items()
        for name in names
        if None not in (stage(module), stage(name)) and stage(name) > stage(module)
    ]
    assert upwards == []


def test_every_folder_has_its_place_in_the_order():
    for package, order in ORDERS.items():
        folders = {
            path.parent.name for path in (SOURCE / package.replace(".", "/")).glob("*/__init__.py")
        }
        assert folders <= set(order.split())


def test_no_modules_import_each_other():
    def module_of(name):
        return name if name in IMPORTS else name.rpartition(".")[0]

    graph = {module: set(map(module_of, names)) for module, names in IMPORTS.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(IMPORTS)


def test_only_the_solvers_package_imports_a_solver():
    users = {m for m, names in IMPORTS.items() if SOLVERS & {n.partition(".")[0] for n in names}}
    assert {module.split(".")[1] for module in users} == {"solvers"}


def test_a_folder_can_be_taken_in_at_a_glance():
    folders = (path.parent for path in SOURCE.rglob("__init__.py"))
    sizes = {dotted(folder): len(list(folder.glob("[!_]*.py"))) for folder in folders}
    assert {name: size for name, size in sizes.items() if size > MOST_FILES} == {}
