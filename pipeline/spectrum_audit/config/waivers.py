"""The waivers file: reading it, and adding to it without touching what is there."""

import re
import tomllib
from collections.abc import Collection, Iterable
from datetime import date, datetime
from itertools import product
from pathlib import Path

from spectrum_audit.config.values import Section, toml_text
from spectrum_audit.errors import AuditError
from spectrum_audit.files.whole import write_whole
from spectrum_audit.ingest.table import python_number_text
from spectrum_audit.ingest.text.encoding import wide_encoding
from spectrum_audit.review.assignments import Assignment
from spectrum_audit.review.waivers import Waiver
from spectrum_audit.rules.registry import RULES
from spectrum_audit.wording.sentences import say

FORMAT_VERSION = 1
DEFAULT_FILE = "waivers.toml"
_KEYS = ("fingerprint", "rule", "licence_id", "reason", "until", "frequency_hz", "assignment_id", "value")


def load_waivers(path: Path) -> list[Waiver]:
    file = Section.of_file(path)
    if (version := file.get("format_version", int) or 0) > FORMAT_VERSION:
        file.refuse(
            say("it has format version {version}. Upgrade spectrum-audit to read it.", version=version)
        )
    file.allow(("format_version", "waiver"))
    return list(map(waiver_of, file.sections("waiver")))


def waiver_of(entry: Section) -> Waiver:
    entry.allow(_KEYS)
    fingerprint = (entry.get("fingerprint", str) or "").strip().lower()
    rule = entry.choice("rule", RULES, say("rule"))
    licence = _id(entry, "licence_id")
    if not fingerprint and not (rule and licence):
        entry.refuse(say("needs a fingerprint, or a rule and a licence_id."))
    if fingerprint and not re.fullmatch("[0-9a-f]{20}", fingerprint):
        entry.refuse(
            say("'{text}' is not a fingerprint. Copy its 20 characters from a report.", text=fingerprint)
        )
    if not (why := (entry.get("reason", str) or "").strip()):
        entry.fail("reason", say("is required. Say why the finding may stand."))
    assignment = Assignment(_id(entry, "assignment_id"), entry.number("frequency_hz"))
    return Waiver(
        why, fingerprint or None, rule, licence, _last_day(entry), assignment, entry.get("value", str)
    )


def _id(entry: Section, key: str) -> str | None:
    """An id, which may be written without quotes if it is a number."""
    value = entry.values.get(key)
    return str(value) if type(value) is int else (entry.get(key, str) or "").strip() or None


def _last_day(entry: Section) -> date | None:
    value = entry.values.get("until")
    try:
        return (
            None
            if value is None
            else date.fromisoformat(str(value.date() if isinstance(value, datetime) else value))
        )
    except ValueError:
        entry.fail("until", say("must be a date such as 2030-12-31, not {value!r}.", value=value))


def _entry(waiver: Waiver) -> str:
    """A waiver as TOML, with all that a reader needs in order to know the finding."""
    hertz = waiver.assignment.frequency_hz
    values = {
        "fingerprint": waiver.fingerprint and toml_text(waiver.fingerprint),
        "rule": waiver.rule and toml_text(waiver.rule),
        "licence_id": waiver.licence_id and toml_text(waiver.licence_id),
        "assignment_id": waiver.assignment.id and toml_text(waiver.assignment.id),
        "frequency_hz": hertz and python_number_text(hertz),
        "value": waiver.value and toml_text(waiver.value),
        "reason": toml_text(waiver.reason),
        "until": waiver.until,
    }
    return "\n[[waiver]]\n" + "".join(f"{key} = {value}\n" for key, value in values.items() if value)


def _terms(waiver: Waiver) -> tuple[object, ...]:
    return waiver.fingerprint, waiver.reason, waiver.until, *waiver.assignment[:2]


def _is_among(waiver: Waiver, known: Collection[tuple[object, ...]]) -> bool:
    """Whether one that says the same is there, perhaps without the details that a later release writes."""
    *terms, own_id, hertz = _terms(waiver)
    return any((*terms, *details) in known for details in product((own_id, None), (hertz, None)))


def add_waivers(path: Path, waivers: Iterable[Waiver]) -> list[Waiver]:
    """Add those that are not there already, and give them. The file is made even if there are none."""
    known = set(map(_terms, load_waivers(path) if path.exists() else []))
    new = [waiver for waiver in dict.fromkeys(waivers) if not _is_among(waiver, known)]
    if not new and path.exists():
        return []
    data = path.read_bytes() if path.exists() else f"format_version = {FORMAT_VERSION}\n".encode()
    encoding = wide_encoding(data) or "utf-8"
    text = data.decode(encoding)
    added = "".join(map(_entry, new))
    if not text.endswith("\n"):
        added = "\n" + added
    text += added.replace("\n", "\r\n") if "\r\n" in text else added
    try:
        tomllib.loads(text.removeprefix("\ufeff"))
    except tomllib.TOMLDecodeError as error:
        raise AuditError(
            say("cannot add to {path}. Write each of its waivers under [[waiver]].", path=path)
        ) from error
    write_whole({path: lambda file: file.write(text.encode(encoding, "replace"))})
    return new
