"""Every text that a person may read. Run as a script, it brings the catalogues up to date with them.

Given a name such as `fr`, it also starts that language's catalogue.
"""

import ast
import sys
from itertools import chain

import jinja2
from babel.messages import Catalog, pofile
from jinja2 import nodes

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.config.knowledge import countries, country, worldwide
from spectrum_audit.rules.causes import CAUSES
from spectrum_audit.rules.registry import RULES
from spectrum_audit.settings import SEVERITIES
from spectrum_audit.version import NAME
from spectrum_schemas.fields import FIELDS
from spectrum_schemas.symbols import SYMBOLS
from spectrum_schemas.verdicts import STATUSES, VERDICTS
from tests.support import ROOT

SOURCE = ROOT / "pipeline" / "spectrum_audit"
LOCALES = SOURCE / "wording" / "locales"
MARKERS = {"say": 1, "message": 1, "translatable": 1, "say_count": 2}  # how many texts each takes


def _calls(path):
    """Each call's name and arguments, of which a literal is given as its value."""
    text = path.read_text("utf-8")
    if path.suffix == ".html":
        for call in jinja2.Environment().parse(text).find_all(nodes.Call):
            yield (
                getattr(call.node, "name", None),
                [getattr(argument, "value", None) for argument in call.args],
            )
        return
    for call in ast.walk(ast.parse(text)):
        if isinstance(call, ast.Call):
            yield getattr(call.func, "id", None), [getattr(argument, "value", None) for argument in call.args]


def _in_code():
    for path in sorted([*SOURCE.rglob("*.py"), *SOURCE.rglob("*.html")]):
        for name, arguments in _calls(path):
            if texts := tuple(arguments[: MARKERS.get(name, 0)]):
                assert all(isinstance(text, str) for text in texts), f"{path.name}: {name} needs a literal"
                yield texts if len(texts) > 1 else texts[0], path.relative_to(SOURCE).as_posix()


def _declared():
    variants = [variant for formula in FORMULAS.values() for variant in formula.variants]
    known = [worldwide(), *map(country, countries())]
    kinds = {
        "rule": [text for r in RULES.values() for text in (r.name, r.summary, r.why, r.action, r.source)],
        "evidence": [getattr(rule, "evidence", None) for rule in RULES.values()],
        "name": [*SEVERITIES, *STATUSES, *chain(*VERDICTS.items(), *CAUSES.items())],
        "field": [text for f in FIELDS.values() for text in (f.name, f.meaning)],
        "symbol": [text for s in SYMBOLS for text in (s.ordinal, s.subject, *s.meanings.values())],
        "radio": [
            *(e.use for k in known for e in (*k.bands, *k.standard_emissions, *k.usual_widths)),
            *(service for k in known for band in k.bands for service in band.services + band.except_services),
        ],
        "formula": [
            *(text for f in FORMULAS.values() for text in (f.title, f.condition, f.source)),
            *(variant.condition for variant in variants),
        ],
    }
    return ((text, kind) for kind, texts in kinds.items() for text in texts if text)


def template():
    catalogue = Catalog()
    for text, place in chain(_declared(), _in_code()):
        catalogue.add(text, locations=[(place, None)])
    return catalogue


def read(path):
    with path.open("rb") as file:
        return pofile.read_po(file)


def update(path):
    catalogue = (
        read(path)
        if path.exists()
        else Catalog(locale=path.stem, project=NAME, fuzzy=False, header_comment="#")
    )
    catalogue.update(template(), no_fuzzy_matching=True, update_creation_date=False)
    for entry in catalogue:
        entry.flags.discard("python-format")  # a per cent sign is no placeholder here
    with path.open("wb") as file:
        pofile.write_po(file, catalogue, width=0, ignore_obsolete=True)


if __name__ == "__main__":
    for path in {*LOCALES.glob("*.po"), *(LOCALES / f"{name.replace('-', '_')}.po" for name in sys.argv[1:])}:
        update(path)
