"""The package's imports run one way."""

import ast
import graphlib
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import sm_pivotal

ROOT = Path(sm_pivotal.__file__).parent
LAYERS = ["core", "tools", "data", "report", "interop", "results", "models"]
LAYERS += ["panel", "stand_ins", "diagnostics", "forecasts", "simulation"]


def imports():
    """Each module's imports, those for types and inside functions too."""
    by_module = {}
    for path in ROOT.rglob("*.py"):
        *package, name = path.relative_to(ROOT.parent).with_suffix("").parts
        used = by_module[".".join([*package, name])] = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                used |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                source = "." * node.level + (node.module or "")
                source = resolve_name(source, ".".join(package))
                used |= {source, *(f"{source}.{alias.name}" for alias in node.names)}
    return by_module


def test_imports_have_no_circle():
    graph = imports()
    assert set(graph) <= set(graphlib.TopologicalSorter(graph).static_order())


def test_imports_between_folders_point_one_way():
    modules = imports()
    graph = {}
    for module, used in modules.items():
        folder = module.rpartition(".")[0]
        others = {name.rpartition(".")[0] for name in used if name in modules}
        graph.setdefault(folder, set()).update(others - {folder})
    assert set(graph) == set(graphlib.TopologicalSorter(graph).static_order())
    for folder, others in graph.items():
        if folder != "sm_pivotal":
            rank = LAYERS.index(folder.split(".")[1])
            assert all(LAYERS.index(o.split(".")[1]) <= rank for o in others), folder


def test_the_core_knows_only_arrays():
    for module, used in imports().items():
        if module.startswith("sm_pivotal.core"):
            outside = {name for name in used if not name.startswith("sm_pivotal.core")}
            libraries = {name.partition(".")[0] for name in outside}
            assert not libraries & {"pandas", "statsmodels", "sm_pivotal"}, module


def test_no_public_class_has_more_than_three_ancestors_of_ours():
    for name in sm_pivotal.__all__:
        ancestors = getattr(getattr(sm_pivotal, name), "__mro__", ())[1:]
        assert (
            sum("sm_pivotal" in ancestor.__module__ for ancestor in ancestors) <= 3
        ), name


def test_the_studies_are_loaded_only_on_request():
    code = (
        "import sys, sm_pivotal as smp; "
        "assert 'sm_pivotal.simulation' not in sys.modules; "
        "assert smp.simulation.calibrate; assert not hasattr(smp, 'simulations')"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
