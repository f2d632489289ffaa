"""Which parts get a notice, and to whom it is addressed."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from spectrum_audit.report.licensees import as_one_name, if_a_name
from spectrum_audit.report.views import Views
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import LETTER_TEXT, PART
from spectrum_audit.rules.registry import RULES
from spectrum_audit.wording.counts import listed
from spectrum_audit.wording.sentences import say, say_count, sentences

_SPREADSHEET_FAULT = r"^\s*(?:#[A-Z]|#{2}|=|Err:[0-9])"  # such as #REF!, or a formula with no result
# Whether a finding is one that a licensee can answer.
IS_QUESTION = (
    pl.col("rule").is_in([rule.name for rule in RULES.values() if rule.is_for_licensee])
    & pl.col("status").ne_missing("waived")
    & pl.col(LETTER_TEXT).is_not_null()
    & ~pl.col("safe").fill_null(False)  # `audit fix` mends it unasked
    & ~pl.col("value").str.contains(_SPREADSHEET_FAULT).fill_null(False)
)
_LICENSEE = if_a_name(pl.col("licensee"))


def is_split_by_licensee(result: Result) -> bool:
    """Whether --split-by names the licensee's column."""
    headers = {"licensee", *(item.columns.get("licensee", "").casefold() for item in result.inputs)}
    return (result.settings.split_by or "").casefold() in headers


def is_part_a_licensee(result: Result) -> bool:
    """Whether a part's value is a licensee. Where no table has that field, any unknown column may be it."""
    if is_split_by_licensee(result):
        return True
    known = {name.casefold() for item in result.inputs for pair in item.columns.items() for name in pair}
    return "licensee" not in known and (result.settings.split_by or "").casefold() not in known


def _name(result: Result) -> pl.Expr:
    """The name of a finding's licensee, if it has one."""
    part = if_a_name(pl.col(PART))
    return pl.coalesce(part, _LICENSEE) if is_part_a_licensee(result) else _LICENSEE


def recipient_count(result: Result) -> pl.Expr:
    """To how many a part's questions might have to go. Each nameless licence, or else row, counts as one.

    Where the register names its licensees, a part with no name at all has nobody to write to.
    """
    row = pl.format("row {}", pl.struct("file", "sheet", "row").hash())
    recipient = pl.coalesce(as_one_name(_name(result)), "licence " + pl.col("licence_id"), row)
    count = recipient.filter(IS_QUESTION).n_unique()
    has_names = is_part_a_licensee(result) or any("licensee" in item.columns for item in result.inputs)
    is_nameless = _name(result).filter(IS_QUESTION).is_null().all()
    return pl.when(is_nameless & has_names).then(0).otherwise(count)


def addressee(questions: pl.DataFrame, result: Result) -> str | None:
    """The name on a part's notice."""
    is_named = result.part and pl.select(if_a_name(pl.lit(result.part))).item()
    if is_named and is_part_a_licensee(result):
        return result.part
    name: str | None = questions.select(_LICENSEE.first()).item()
    return name


def last_day_for_replies(result: Result) -> date | None:
    """The date of `reply_by`, unless that is in words."""
    try:
        return date.fromisoformat(result.settings.notice.reply_by or "")
    except ValueError:
        return None


def letter_warnings(findings: pl.LazyFrame, recipients: pl.Series, views: Views) -> Iterator[str]:
    """Warn of notices that cannot be written or posted. `recipients` has the count of each part."""
    result = views.result
    if shared := (recipients > 1).sum():
        yield say_count(
            "{count} part gets no notice, as it may have several licensees. Use --split-by licensee.",
            "{count} parts get no notice, as they may have several licensees. Use --split-by licensee.",
            int(shared),
        )
    if (recipients == 1).any() and not result.settings.notice.office:
        yield say('The notices name no sender. In audit.toml, under [notice], set office = "NAME".')
    last_day = last_day_for_replies(result)
    if (recipients == 1).any() and last_day and last_day < result.time.astimezone().date():
        yield say(
            "The notices ask for a reply by {date}, which has passed. In audit.toml, change reply_by.",
            date=last_day,
        )
    yield from _without_addressee(findings.filter(IS_QUESTION, _name(result).is_null()), views)


def _without_addressee(nameless: pl.LazyFrame, views: Views) -> Iterator[str]:
    tables = nameless.group_by("file", "sheet").len().sort("file", "sheet").collect().rows()
    if not tables:
        return
    known = {(item.file, item.sheet) for item in views.result.inputs if "licensee" in item.columns}
    names = [
        views.table_names[file, sheet] or file for file, sheet, _ in tables if (file, sheet) not in known
    ]
    yield sentences(
        say_count(
            "{count} finding has no licensee to address.",
            "{count} findings have no licensee to address.",
            sum(count for *_, count in tables),
        ),
        say("No licensee column was found in: {tables}.", tables=listed(names, 10)) if names else "",
    )
