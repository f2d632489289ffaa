import re

import polars as pl
import pytest

import spectrum_audit
from spectrum_audit.designator.diagnosis import diagnose
from spectrum_audit.designator.lists import split_cell
from spectrum_audit.designator.phrases import tidied_phrase
from spectrum_audit.designator.repairs import repair, tidy
from spectrum_schemas.designator import DESIGNATOR
from spectrum_schemas.symbols import SYMBOLS
from tests.support import seeds


def audit_cells(*cells):
    return spectrum_audit.audit(pl.DataFrame({"id": range(len(cells)), "designator": cells}))


@pytest.mark.parametrize(
    ("text", "suggestion", "safe"),
    [
        ("16К0F3Е", "16K0F3E", True),  # Cyrillic
        ("6Κ00Α3Ε", "6K00A3E", True),  # Greek
        ("١٦K٠F3E", "16K0F3E", True),
        ("l6K0F3E", "16K0F3E", True),
        ("8k10fle", "8K10F1E", True),
        ("16kof3e", "16K0F3E", True),
        ("3M00PON", "3M00P0N", True),
        ("1K98J3C––", "1K98J3C--", True),
        ("16K0-F3E", "16K0F3E", True),
        ("16 kHz F3E", "16K0F3E", True),
        ("016KF3E", "16K0F3E", False),
        ("0M25F3E", "250KF3E", True),
        ("12KSF3E", "12K5F3E", False),
        ("1,250KG7W", "1K25G7W", False),
        ("1 16K0F3E", "116KF3E", False),
        ("999K5F3E", "1M00F3E", False),
        ("3A3J", "3K00J3E", False),
        ("0.1A1", "100HA1A", False),
        ("16F3E", "16K0F3E", False),
        ("'16K0F3E", "16K0F3E", False),
        ("1000GF3E", None, None),
        ("6M25C3F--750KF3EGN", None, None),
        ("see attached note", None, None),
    ],
)
def test_suggestion(text, suggestion, safe):
    assert audit_cells(text).findings["rule", "suggestion", "safe"].rows() == [
        ("designator-malformed", suggestion, safe)
    ]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (
            "16K0Z3E",
            "Position 5 is 'Z', but must be the first symbol (modulation of the carrier), one of N A H",
        ),
        ("16K0F3", "Position 7 is missing: it must be the third symbol"),
        ("16K0F3EJNX", "Position 10 is 'X', but must be the end"),
        ("16К0F3E", "Position 3 is U+041A cyrillic capital letter ka"),
        ("6M25C3F--750KF3EGN", "A second designator seems to start at position 10"),
        ("16F3", "used before 1982"),
    ],
)
def test_message(text, says):
    assert says in audit_cells(text).findings["message"][0]


@pytest.mark.parametrize(
    ("cell", "pieces"),
    [
        ("16K0F3E;", ["16K0F3E"]),
        ("16K0F3E\r\n11K0F3E", ["16K0F3E", "11K0F3E"]),
        ("8K10F1E&#xA;8K10F1D", ["8K10F1E", "8K10F1D"]),
        ("16K0 F3E, 12,5KF3E", ["16K0 F3E", "12,5KF3E"]),
        ("16K0F3E and N0N", ["16K0F3E", "N0N"]),
        ("16K0F3E / to be decided", ["16K0F3E", "to be decided"]),
        ("F3E/F1D", ["F3E", "F1D"]),
        ("16K0F3E JN", ["16K0F3E JN"]),
    ],
)
def test_lists(cell, pieces):
    assert audit_cells(cell).emissions["designator"].to_list() == pieces


def test_padding_is_silent_and_unusual_classes_are_allowed():
    assert audit_cells(
        "\u00a016K0F3E\t", "\u200b16K0F3E", "6K00A3N", "1K00NXX", "25M2X0NXN"
    ).findings.is_empty()


def test_fuzz_every_suggestion_is_well_formed():
    noise = [
        *"0123456789HKMGOIlSB.,-/; \n'?",
        *"FEJNAXW",
        "К",
        "Е",
        "０",
        "\0",
        "ß",
        "²",
        "\u202e",
        "&#10;",
        "😀",
        "Hz",
    ]
    for rng in seeds(2):
        cells = []
        for _ in range(1500):
            code = rng.choice(["16K0", "H002", "999G", "1M25", "100H", "16", ""])
            characters = [*code, *(rng.choice(symbol.allowed) for symbol in SYMBOLS[: rng.randint(2, 5)])]
            for _ in range(rng.randint(0, 3)):
                at = rng.randint(0, len(characters))
                characters[at : at + rng.randint(0, 1)] = rng.choices(noise, k=rng.randint(0, 2))
            cells.append("".join(characters))
        result = audit_cells(*cells)
        findings = result.findings
        assert result.emissions["row"].n_unique() == len(cells)
        assert [
            text for text in findings["suggestion"].drop_nulls() if not re.fullmatch(DESIGNATOR, text)
        ] == []
        assert (findings["suggestion"].is_null() == findings["safe"].is_null()).all()
        malformed = findings.filter(rule="designator-malformed")
        assert malformed.filter(~pl.col("message").str.contains("(?i)position")).is_empty()
        accepted = result.emissions.join(findings, on="row", how="anti")["designator"]
        assert [text for text in accepted if not re.fullmatch(DESIGNATOR, text)] == []


def test_narrow_speech_gets_only_a_sensible_suggestion():
    findings = audit_cells("2H70J3E", "180HF3E", "250HJ3E").findings
    assert findings["suggestion"].to_list() == ["2K70J3E", "180KF3E", None]


def test_fuzz_a_dismissed_phrase_holds_no_designator():
    pieces = [*"16K0F3EOIHMZNAX.,-/ ;('", "16", "K0", "F3E", "hz", " of ", "及", "&#10;", "non", "in"]
    for rng in seeds(3):
        texts = ["".join(rng.choices(pieces, k=rng.randint(1, 8))).strip() or "?" for _ in range(5000)]
        tidied = pl.DataFrame({"text": texts}).with_columns(tidied=tidied_phrase(pl.col("text"))).drop_nulls()
        assert 500 < tidied.height < len(texts)
        for text, plain in tidied.iter_rows():
            assert (plain, split_cell(text), repair(text), repair(plain[:4])) == (
                tidy(text),
                (text,),
                None,
                None,
            )
            assert diagnose(plain) == diagnose(plain[:4])
