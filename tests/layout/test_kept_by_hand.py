"""Sections, rows that are no records, and headers in other languages."""

from pathlib import Path

import polars as pl
import pytest

from spectrum_audit.layout.batches import _has_ditto
from spectrum_audit.layout.names import claim_of
from tests.support import found, saved, verdicts, workbook

SECTIONS = """\
執照號碼,發射方式,最高調變頻率(kHz),頻偏(kHz)
一、陸上行動,,,
A001,16K0F3E,3,5
A002,同上,〃,2.5
小計,2,,
二、水上行動,,,
發射方式,執照號碼,頻偏(Hz),最高調變頻率(Hz)
16K0F3E,B001,5000,3000
,B002,5000,3000
,,kHz,kHz
11K0F3E,B003,2.5,3
以下空白,,,
承辦人：,,科長：,
"""


@pytest.mark.parametrize("is_small", [False, True])
@pytest.mark.parametrize("is_workbook", [False, True])
def test_each_section_is_read_under_its_own_header(audit, shrink, is_small, is_workbook):
    if is_small:
        shrink()
    book = workbook(S=[[cell or None for cell in line.split(",")] for line in SECTIONS.splitlines()])
    result = audit(saved(book) if is_workbook else SECTIONS)
    assert found(result) == [("bandwidth-mismatch", 4), ("designator-missing", 9)]
    assert result.emissions["licence_id"].to_list() == ["A001", "A002", "B001", "B002", "B003"]
    assert result.summary.verdicts["verified"] == 3


def test_fix_follows_the_sections(cli, write):
    text = "id,designator\nA1,16KOF3E\nA2,ditto\ndesignator,id,site\n11KOF3E,B1,Hill\n"
    assert "2 cells corrected" in cli("fix", write(text), "-o", "fixed.csv").out
    assert Path("fixed.csv").read_text("utf-8") == text.replace("KO", "K0")


@pytest.mark.parametrize(
    ("header", "field", "unit"),
    [
        ("電臺執照號碼", "licence_id", None),
        ("电台执照号码", "licence_id", None),
        ("最大頻率偏移（仟赫）", "deviation", "kHz"),
        ("核准占用頻寬(MHz)", "necessary_bandwidth", "MHz"),
        ("頻道間隔", "channel_width", None),
        ("最大周波数偏移(kHz)", "deviation", "kHz"),
        ("전파형식", "designator", None),
        ("Excursion de fréquence (kHz)", "deviation", "kHz"),
        ("Frecuencia asignada (MHz)", "frequency", "MHz"),
        ("Designação de emissão", "designator", None),
        ("Frequenzhub [kHz]", "deviation", "kHz"),
        ("Девиация частоты, кГц", "deviation", "kHz"),
        ("Assigned channel width (kHz)", "channel_width", "kHz"),
    ],
)
def test_headers(header, field, unit):
    claim = claim_of(header)
    assert (claim.field, claim.unit and claim.unit.name) == (field, unit)


@pytest.mark.parametrize(
    ("frequency", "rules"),
    [
        ("10|6100", []),
        ("10-6100", []),
        ("M6100", []),
        ("10; 15", ["bandwidth-implausible"]),
        ("2024-05-06", ["parameter-invalid"]),
    ],
)
def test_a_check_against_several_frequencies_must_fail_for_all(audit, frequency, rules):
    assert audit(f"designator,frequency_mhz\n28M0D7W,{frequency}\n").findings["rule"].to_list() == rules


def test_a_column_with_no_unit_that_fits_channels(audit):
    result = audit("designator,channel_width\n11K0F3E,12.5\n16K0F3E,25\n8K50F3E,12.5\n16K0F3E,12.5\n")
    assert verdicts(result) == ["plausible"] * 3 + ["mismatch"]


def test_rivals_that_only_a_newer_name_makes_are_not_refused(audit):
    result = audit("designator,M,deviation,頻偏\n16K0F3E,3000,5000,1\n")
    assert (verdicts(result), any("all hold" in note for note in result.notes)) == (["verified"], True)


@pytest.mark.parametrize(
    "footer", ["(1 rows affected)\n\nCompletion time: 10:00", "1 row selected.\nElapsed: 00:01"]
)
def test_what_a_database_client_prints(audit, footer):
    text = (
        f"LICENCE_ID DESIGNATOR     M\n---------- ---------- -----\nA1         6K00A3E     3000\n\n{footer}\n"
    )
    assert verdicts(audit(text)) == ["verified"]


def test_a_title_in_the_licence_column_is_no_record_but_a_call_sign_is(audit):
    assert found(audit("licence,designator\nNorthern region,\nA1,16K0F3E\nKQED,\n")) == [
        ("designator-missing", 4)
    ]


@pytest.mark.parametrize(
    "title", ["單位：千赫,,,製表日期：5月1日", "Unit:,kHz,,", "Unit: kHz Date: today,,,"]
)
def test_a_unit_or_a_section_title_with_other_words_beside_it(audit, title):
    assert verdicts(audit(f"{title}\nM,designator,D,remarks\n一、北區,,,checked\n3,16K0F3E,5,\n")) == [
        "verified"
    ]


def test_a_table_as_r_writes_it(audit):
    assert verdicts(audit('"designator" "M" "D"\n"1" "16K0F3E" 3000 5000\n"2" "11K0F3E" 3000 NA\n')) == [
        "verified",
        "unchecked",
    ]


def test_an_everyday_header_over_nothing_but_faults(audit):
    assert found(audit("執照號碼,發射方式\nC1,調頻\nC2,16KF3\n")) == [
        ("designator-malformed", 2),
        ("designator-malformed", 3),
    ]


@pytest.mark.parametrize("first", ["Buses", "Dockyard", "7 Seas", "", " Buses", "海運", "\u3000"])
@pytest.mark.parametrize("mark", ["ditto", "IDEM", "''", "\u2009同上", "Same as above"])
def test_a_ditto_mark_is_seen_whatever_the_column_starts_with(first, mark):
    cells = pl.Series([first, "Ferries", None])
    assert (_has_ditto(cells), _has_ditto(cells.append(pl.Series([mark])))) == (False, True)


@pytest.mark.parametrize(
    "first",
    [
        ("100", "101", "102"),
        ("1000", "1001", "1002"),
        ("2026-01-05",) * 3,
        ("List 2025", "No. 2026", "A-2027"),
    ],
)
def test_a_header_is_no_record_for_the_numbers_in_its_first_column(audit, first):
    """They are the rows' own numbers, the day of the export, and texts that merely have a year in them."""
    result = audit("{},Harbour radios,,\n{},designator,M,D\n{},16K0F3E,3000,5000\n".format(*first))
    assert verdicts(result) == ["verified"]


def test_a_header_is_no_record_for_a_year_above_a_column_of_amounts(audit):
    result = audit(
        "Harbour radios,,,2025\ndesignator,M,D,2026\n16K0F3E,3000,5000,1200\n11K0F3E,3000,5000,1300\n"
    )
    assert found(result) == [("bandwidth-mismatch", 4)]
