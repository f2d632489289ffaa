"""The formats that are not read, so that each can be refused by its name."""

import re

from spectrum_audit.ingest.table import Skipped
from spectrum_audit.ingest.text.encoding import wide_encoding
from spectrum_audit.wording.sentences import say

_CONTROL_BYTES = re.compile(rb"[\x01-\x08\x0e-\x19\x1c\x1d]")
_PACKED = re.compile(rb"7z\xbc\xaf|Rar!\x1a|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|(?s:.{257})ustar[\0 ]")
_COMMENTS = r"\A(?:\s*#.*\n)*+\s*"
_YAML_KEY = r"[\w\"'][\w \"'.-]*:(?: .*|\r)?\n"


def export_advice() -> str:
    return say("Export the register as CSV or xlsx")


def binary_refusal(name: str, start: bytes) -> Skipped | None:
    if start.startswith(b"%PDF-"):
        return Skipped(name, say("is a PDF document"), remedy=export_advice())
    if start.startswith(b"PGDMP"):
        return Skipped(
            name, say("is a pg_dump archive"), remedy=say("Make it plain first: pg_restore -f dump.sql")
        )
    if _PACKED.match(start):
        remedy = say("Unpack it first; zip and gz are read directly")
        return Skipped(name, say("is packed as 7z, rar, bz2, xz, zstd or tar"), remedy=remedy)
    if not wide_encoding(start) and len(_CONTROL_BYTES.findall(start)) > max(3, len(start) / 30):
        return Skipped(name, say("is binary data in a format that is not supported"), remedy=export_advice())
    return None


def text_refusal(name: str, start: str) -> Skipped | None:
    kinds = {
        r"(?is)\A(?=MIME-Version:|From:).*multipart/related": say("is a web archive (MHTML)"),
        r"(?i)\A\s*<(?:HEAD|NOTICE)>\s*t_\w+ ?=|\A(?:\s*t_\w+ ?=.*\n){2}": say(
            "holds ITU notices as key=value lines, not a table"
        ),
        r"(?i)\A\s*<(?:\?xml|!doctype|!--|[a-z][\w:.-]*(?:\s[^<>]*)?>\s*<)": say("is XML, not a table"),
        r"\A\s*005\.\s+[A-Z].*\n\s*[0-9]{3}\S{0,3}\.|\A\s*(?:[0-9]{3}(?:/[0-9]+)?\.[ \t]+\S.*\n){3}": say(
            "is in the Standard Frequency Action Format (SFAF), not a table"
        ),
        rf"{_COMMENTS}(?:%YAML|(?:---\s*\n)?(?:{_YAML_KEY}){{0,20}}[ \t]*- {_YAML_KEY}|---\s*\n{_YAML_KEY}"
        rf"|(?:{_YAML_KEY})+(?:[ ]+{_YAML_KEY}){{2}}|(?:{_YAML_KEY}){{2,}}\s*\Z)": say(
            "is YAML, not a table"
        ),
    }
    top = start[:4096].rstrip() + "\n"
    found = (why for signature, why in kinds.items() if re.match(signature, top))
    return next((Skipped(name, why, remedy=export_advice()) for why in found), None)
