import ast

import pytest

from spectrum_audit.rules.registry import RULES
from tests.support import ROOT

# Each may import only those before it.
LAYERS = """
    spectrum_schemas version wording errors files radio settings ingest designator bandwidth layout normalise
    joins rules results plan engine review config run calculator report fix api cli __init__ __main__
""".split()  # noqa: SIM905
SOURCES = sorted([*ROOT.glob("pipeline/**/*.py"), *ROOT.glob("schemas/**/*.py")])


def layer(parts):
    return LAYERS.index(parts[0] if parts[0] == "spectrum_schemas" else parts[1].removesuffix(".py"))


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: "/".join(path.parts[-2:]))
def test_imports_run_one_way(path):
    imported = [
        f"{node.module}.{name.name}".split(".")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("spectrum_")
        for name in node.names
    ]
    own = layer(path.relative_to(ROOT).parts[1:])
    assert [parts for parts in imported if layer(parts) > own] == []


@pytest.mark.parametrize("package", ["engine", "results", "review"])
def test_the_engine_knows_no_rule_by_name(package):
    source = "".join(path.read_text("utf-8") for path in SOURCES if package in path.parts)
    assert len(source) > 1000
    assert [name for name in (*RULES, "rules.catalogue") if name in source] == []
