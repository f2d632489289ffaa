"""A register whose every part tries to be more than text."""

import csv
import io

PAYLOADS = [
    "=1+1",
    "{=2+2}",
    "+SUM(A1)",
    "-2+3",
    " @cmd",
    "<img src=x onerror=\"document.title='run'\"></script><script>document.title='run'</script>",
    "\x1b[31mred\x1b]0;title\x07\x9b2J",
    "a\n::error::forged ##[error]forged %0A",
    "\x00\x01\x7f\u202e\uffff",
    "[link](javascript:alert(1)) | **bold** `code` @someone ]]>",
]


def register():
    text = io.StringIO()
    rows = [[payload, payload, ""] for payload in PAYLOADS] + [
        ["1", "6K00A3E", payload] for payload in PAYLOADS
    ]
    csv.writer(text).writerows([["id", "designator", "=M", "<b>\x1b[1m::x"], *(row + [""] for row in rows)])  # noqa: RUF005
    return text.getvalue()
