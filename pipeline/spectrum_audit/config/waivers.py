"""The waivers file: reading it, and adding to it without touching what is there."""

import json
import re
import tomllib
from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path

from spectrum_audit.config.values import Section
from spectrum_audit.errors import AuditError
from spectrum_audit.files.whole import write_whole
from spectrum_audit.ingest.text.encoding import wide_encoding
from spectrum_audit.review.waivers import Waiver
from spectrum_audit.rules.registry import RULES
from spectrum_audit.wording.sentences import say

FORMAT_VERSION = 1
DEFAULT_FILE = "waivers.toml"
_KEYS = ("fingerprint", "rule", "licence_id", "reason", "until")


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
    fingerprint, rule = (
        (entry.get("fingerprint", str) or "").strip().lower(),
        entry.choice("rule", RULES, say("rule")),
    )
    licence = entry.values.get("licence_id")
    licence = str(licence) if type(licence) is int else (entry.get("licence_id", str) or "").strip()
    if not fingerprint and not (rule and licence):
        entry.refuse(say("needs a fingerprint, or a rule and a licence_id."))
    if fingerprint and not re.fullmatch("[0-9a-f]{20}", fingerprint):
        entry.refuse(
            say("'{text}' is not a fingerprint. Copy its 20 characters from a report.", text=fingerprint)
        )
    if not (why := (entry.get("reason", str) or "").strip()):
        entry.fail("reason", say("is required. Say why the finding may stand."))
    return Waiver(why, fingerprint or None, rule, licence or None, _last_day(entry))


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
    # A JSON string is a TOML one too, but for this one character.
    why = json.dumps(waiver.reason, ensure_ascii=False).replace("\x7f", "\\u007f")
    until = f"until = {waiver.until}\n" if waiver.until else ""
    return f'\n[[waiver]]\nfingerprint = "{waiver.fingerprint}"\nreason = {why}\n{until}'


def add_waivers(path: Path, waivers: Iterable[Waiver]) -> list[Waiver]:
    """Gives those that were not there already."""
    known = set(load_waivers(path)) if path.exists() else set()
    if not (new := [waiver for waiver in dict.fromkeys(waivers) if waiver not in known]):
        return []
    data = path.read_bytes() if path.exists() else f"format_version = {FORMAT_VERSION}\n".encode()
    encoding = wide_encoding(data) or "utf-8"
    text = data.decode(encoding)
    added = "\n" * (not text.endswith("\n")) + "".join(map(_entry, new))
    text += added.replace("\n", "\r\n") if "\r\n" in text else added
    try:
        tomllib.loads(text.removeprefix("\ufeff"))
    except tomllib.TOMLDecodeError as error:
        raise AuditError(
            say("cannot add to {path}. Write each of its waivers under [[waiver]].", path=path)
        ) from error
    write_whole({path: lambda file: file.write(text.encode(encoding, "replace"))})
    return new
