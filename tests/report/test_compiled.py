import sys

import jinja2
import pytest

from spectrum_audit.report.html.compiled import CompiledTemplates


@pytest.fixture
def render(tmp_path, monkeypatch):
    """As a new process would. Gives the text, and whether the template had to be compiled."""
    monkeypatch.setattr(sys, "dont_write_bytecode", False)

    def render(source, folder=tmp_path):
        cache, compiled = CompiledTemplates(), []
        cache.directory = str(folder)
        environment = jinja2.Environment(loader=jinja2.DictLoader({"page": source}), bytecode_cache=cache)
        compile_ = environment.compile
        environment.compile = lambda *given: compiled.append(given) or compile_(*given)
        return environment.get_template("page").render(), bool(compiled)

    return render


def test_a_template_is_compiled_again_only_when_it_or_the_compiler_changes(render, monkeypatch):
    assert [render("a"), render("a"), render("b")] == [("a", True), ("a", False), ("b", True)]
    monkeypatch.setattr(jinja2, "__version__", "99", raising=False)
    assert render("b") == ("b", True)


@pytest.mark.parametrize("length", [0, 17, 40, 200])
def test_a_copy_that_is_cut_short_is_not_used(render, tmp_path, length):
    render("a")
    (kept,) = tmp_path.iterdir()
    kept.write_bytes(kept.read_bytes()[:length])
    assert render("a") == ("a", True)


def test_nothing_is_kept_where_it_cannot_or_may_not_be(render, tmp_path, monkeypatch):
    assert render("a", tmp_path / "missing") == ("a", True)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    assert (render("a"), list(tmp_path.iterdir())) == (("a", True), [])
