"""A decision is one of a few things, and a figure is written as its column writes its own."""

from pathlib import Path

import pytest

from tests.support import decided

HEADER = "licence,designator,max audio (Hz),deviation (kHz)\n"
WRONG_DEVIATION = HEADER + "A1,11K0F3E,3000,2500\n"


def fixed(cli, *options):
    """The rows of the corrected copy, and what was said."""
    run = cli("fix", "register.csv", *options, "-o", "fixed.csv")
    assert run.status == 0, run.err
    return Path("fixed.csv").read_text("utf-8").splitlines()[1:], run.out


@pytest.mark.parametrize(
    "word", ["no", "pending", "TBD", "?", "待確認", "-", "0", "2.5 or 5", "2.5 W", "2.5?"]
)
def test_anything_else_changes_nothing_and_is_listed(cli, write, word):
    rows, said = fixed(cli, *decided(cli, write(WRONG_DEVIATION), {2: word}))
    assert rows == ["A1,11K0F3E,3000,2500"]
    assert f"'{word}' is no decision. Type accept, waive, a well-formed designator, or one figure" in said


def test_a_reviewer_s_no_holds_back_a_safe_repair(cli, write):
    write(HEADER + "A1,16KOF3E,,\nA2,16KOF3E,,\n")
    rows, _ = fixed(cli, *decided(cli, "register.csv", {2: "no"}))
    assert rows == ["A1,16KOF3E,,", "A2,16K0F3E,,"]


@pytest.mark.parametrize(
    ("header", "cell", "typed", "expected"),
    [
        ("deviation (kHz)", "2500", "2500 Hz", "2.5"),
        ("deviation (kHz)", "2500", "±2.5kHz", "2.5"),
        ("deviation (kHz)", "2500", 2.5, "2.5"),
        ("deviation (kHz)", "2500", "同意更正", "2.5"),
        ("deviation (kHz)", "2500", "Agreed", "2.5"),
        ("deviation (kHz)", "see file", "2.5", "2.5"),
        ("deviation (kHz)", "2500", "4", "4"),  # it stands, though the audit still objects
        ("deviation (Hz)", "2.5", "2.5 kHz", "2500"),
        ("deviation", "±2500 kHz", "2500 Hz", "±2.5 kHz"),
        ("deviation", "2500 kHz", "2.5", "2.5 kHz"),
        ("deviation", "2.5 MHz", "accept", "2.5 kHz"),
    ],
)
def test_a_figure_is_written_in_its_column_s_unit(cli, write, header, cell, typed, expected):
    write(f"licence,designator,max audio (Hz),{header}\nA1,11K0F3E,3000,{cell}\n")
    rows, _ = fixed(cli, *decided(cli, "register.csv", {2: typed}))
    assert rows == [f"A1,11K0F3E,3000,{expected}"]


def test_a_figure_is_written_in_the_unit_that_the_next_cell_gives(cli, write):
    write("licence,designator,max audio (Hz),deviation,deviation unit\nA1,11K0F3E,3000,2.5,MHz\n")
    rows, _ = fixed(cli, *decided(cli, "register.csv", {2: "2.5 kHz"}))
    assert rows == ["A1,11K0F3E,3000,0.0025,MHz"]


@pytest.mark.parametrize(
    ("typed", "expected"), [(2.125, "2,125"), ("2,125", "2,125"), ("2.1", "2,1"), ("2.125", "2125")]
)
def test_a_figure_is_written_with_the_register_s_decimal_mark(cli, write, typed, expected):
    write("licence;designator;max audio (kHz);deviation (kHz)\nA1;10K2F3E;3,0;2125\nA2;11K0F3E;3,0;2,5\n")
    rows, said = fixed(cli, *decided(cli, "register.csv", {2: typed}))
    assert rows[0] == f"A1;10K2F3E;3,0;{expected}"
    assert ("Type it with a decimal comma" in said) == (typed == "2.125")


def test_a_reply_that_the_record_is_right_is_a_waiver_with_its_reason(cli, write):
    reviewed = decided(cli, write(WRONG_DEVIATION), {2: "原登載無誤"})
    assert fixed(cli, *reviewed)[0] == ["A1,11K0F3E,3000,2500"]
    cli("waive", *reviewed)
    assert 'reason = "原登載無誤"' in Path("waivers.toml").read_text("utf-8")


def test_several_workbooks_are_all_applied_unless_they_disagree(cli, write):
    write(HEADER + "".join(f"A{row},16K0F3E,3000,2.5\n" for row in range(2, 9)))
    first = {2: "accept", 4: "accept", 5: "accept", 6: "Right as recorded", 7: "Right as recorded"}
    second = {3: "accept", 4: "11k0f3e", 5: "12K5F3E", 6: "accept", 8: "Right as recorded"}
    both = *decided(cli, "register.csv", first, "a.xlsx"), *decided(cli, "register.csv", second, "b.xlsx")
    rows, said = fixed(cli, *both)
    assert [row.split(",")[1] for row in rows] == ["11K0F3E"] * 3 + ["16K0F3E"] * 4
    assert (said.count("disagree"), said.count("b.xlsx: ")) == (4, 2)
    assert "Added 2 waivers" in cli("waive", *both).out


@pytest.mark.parametrize(
    ("decisions", "expected"),
    [
        ({2: "accept"}, "16K0F3E"),
        ({2: "accept", 3: "waive"}, "16K0F3E"),
        ({2: "accept", 3: "12K5F3E"}, "16K0F3E"),
        ({3: "accept"}, "16K0F3E"),
        ({2: "accept", 3: "accept"}, "11K0F3E"),
    ],
)
def test_a_cell_above_a_ditto_mark_changes_only_if_both_rows_agree(cli, write, decisions, expected):
    write(HEADER + "A1,16K0F3E,3000,2.5\nA2,同上,3000,2.5\nA3,16KOF3E,3000,5\n")
    rows, _ = fixed(cli, *decided(cli, "register.csv", decisions))
    assert [row.split(",")[1] for row in rows] == [expected, "同上", "16K0F3E"]


def test_a_width_does_not_follow_a_designator_that_is_left(cli, write):
    rows = ["A1,16K0F3E,3000,5,16", "A2,同上,3000,2.5,16"]
    write("\n".join([HEADER.strip() + ",necessary bandwidth (kHz)", *rows]))
    assert fixed(cli, *decided(cli, "register.csv", {3: "accept"}))[0] == rows


@pytest.mark.parametrize(("other", "width"), [("16K0F2D", "16"), ("12K5G7W", "16"), ("8K10F1E", "11")])
def test_a_width_that_another_designator_needs_stays(cli, write, other, width):
    write(HEADER.strip() + f",necessary bandwidth (kHz)\nA1,16K0F3E;{other},3000,2.5,16\n")
    cli("run", "register.csv")
    rows, _ = fixed(cli, *decided(cli, "register.csv", {2: "accept"}))
    assert rows[0].startswith("A1,11K0F3E;")
    assert rows[0].endswith(f",{width}")


def test_a_suggestion_that_leaves_its_finding_is_left_out(cli, write, monkeypatch):
    write(HEADER + "A1,16K0F3E,3000,2.5\n")
    reviewed = decided(cli, "register.csv", {2: "accept"})
    monkeypatch.setattr("spectrum_audit.fix.reviewed.tidy", lambda _: "30K0F3E")
    rows, said = fixed(cli, *reviewed)
    assert (rows, "its finding would still be there" in said) == (["A1,16K0F3E,3000,2.5"], True)


def test_a_figure_that_would_change_the_unit_of_its_column_is_left_out(cli, write):
    rows = [f"A{at},11K0F3E,3000,{deviation}" for at, deviation in enumerate([2.5, 2.5, 2500, "see file"])]
    write("\n".join(["licence,designator,max audio (Hz),peak deviation", *rows]))
    copy, said = fixed(cli, *decided(cli, "register.csv", {5: "2.5"}))
    assert (copy[3], "the rest of its column" in said) == (rows[3], True)


def test_a_repair_of_spelling_may_uncover_a_second_fault(cli, write):
    write(HEADER + "A1,16KOF3E,3000,2.5\n")
    assert fixed(cli)[0] == ["A1,16K0F3E,3000,2.5"]


def test_emphasis_in_a_markdown_table_stays(cli, write):
    table = "| licence | designator |\n|---|---|\n| A1 | **{}** |\n"
    run = cli("fix", write(table.format("16KOF3E"), "r.md"), "--changes", "changes.csv")
    assert "16K0F3E" in run.out
    assert "Listed 1 change" in run.out


@pytest.mark.parametrize("typed", ["２．５", "２．５ｋＨｚ", "同意更正。"])
def test_what_a_chinese_keyboard_types(cli, write, typed):
    rows, _ = fixed(cli, *decided(cli, write(WRONG_DEVIATION), {2: typed}))
    assert rows == ["A1,11K0F3E,3000,2.5"]


def test_a_change_that_is_not_made_shows_the_old_designator(cli, write):
    write("licence,emission class,bandwidth (kHz),M,D\nA1,F3E,16,3000,2500\n")
    _, said = fixed(cli, *decided(cli, "register.csv", {2: "11K0F3E"}))
    assert "'16K0F3E' -> '11K0F3E' was not made" in said


def test_a_decimal_comma_goes_into_a_quoted_cell(cli, write):
    write(HEADER + 'A1,11K0F3E,3000,"2500,0"\n')
    rows, _ = fixed(cli, *decided(cli, "register.csv", {2: "2,5"}))
    assert rows == ['A1,11K0F3E,3000,"2,5"']


def test_an_empty_quoted_cell_is_filled_between_its_quotes(cli, write):
    write(HEADER + 'A1,"",3000,2.5\nA2,"11K0F3E",3000,2.5\n')
    rows, _ = fixed(cli, *decided(cli, "register.csv", {2: "11K0F3E"}))
    assert rows[0] == 'A1,"11K0F3E",3000,2.5'
