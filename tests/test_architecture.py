import ast

import pytest

from spectrum_audit.rules.registry import RULES
from tests.support import ROOT

# Each may import only those before it.
LAYERS = """
    spectrum_schemas version wording threads errors files radio settings ingest designator bandwidth layout
    normalise joins rules results plan engine review config run calculator report fix api cli __init__
    __main__
""".split()  # noqa: SIM905
SOURCES = sorted([*ROOT.glob("pipeline/**/*.py"), *ROOT.glob("schemas/**/*.py")])


def layer(parts):
    return LAYERS.index(parts[0] if parts[0] == "spectrum_schemas" else parts[1].removesuffix(".py"))


def own_imports(source):
    """The parts of each name of this project that the source imports."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{name.name}" for name in node.names]
        elif isinstance(node, ast.Import):
            names += [name.name if "." in name.name else f"{name.name}.__init__" for name in node.names]
    return [name.split(".") for name in names if name.startswith("spectrum_")]


def test_both_kinds_of_import_are_seen():
    source = "import os, spectrum_audit.cli.app\nfrom spectrum_audit import api\nimport spectrum_audit"
    assert [LAYERS[layer(parts)] for parts in own_imports(source)] == ["cli", "api", "__init__"]


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: "/".join(path.parts[-2:]))
def test_imports_run_one_way(path):
    imported = own_imports(path.read_text("utf-8"))
    own = layer(path.relative_to(ROOT).parts[1:])
    assert [parts for parts in imported if layer(parts) > own] == []


@pytest.mark.parametrize("package", ["engine", "results", "review"])
def test_the_engine_knows_no_rule_by_name(package):
    source = "".join(path.read_text("utf-8") for path in SOURCES if package in path.parts)
    assert len(source) > 1000
    assert [name for name in (*RULES, "rules.catalogue") if name in source] == []
