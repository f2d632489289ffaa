"""Reading values from TOML, with errors that say where the fault is and what would do."""

import json
import math
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from importlib.resources.abc import Traversable
from typing import Any, NoReturn, TypeVar

from spectrum_audit.errors import AuditError, reason, unknown
from spectrum_audit.rules.registry import RULES
from spectrum_audit.settings import SEVERITIES
from spectrum_audit.wording.sentences import labelled, say, sentences, translatable, translated

Value = TypeVar("Value")

_KINDS = {
    str: translatable("text in quotes"),
    bool: translatable("true or false"),
    int: translatable("a whole number"),
    dict: translatable("a table"),
    list: translatable("a list"),
}
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}


def toml_text(text: str) -> str:
    """A text in quotes, as TOML writes it. A JSON string is one too, but for one character."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _advice_on_backslash(text: str, error: tomllib.TOMLDecodeError) -> str:
    """What to do if the line at fault has a backslash in double quotes, as a Windows path does."""
    number = re.search(r"at line ([0-9]+)", str(error))
    line = text.split("\n")[int(number[1]) - 1 if number else -1]
    if not re.search(r'"[^"]*\\', line):
        return ""
    return say(
        "In double quotes, a backslash starts an escape. Put a Windows path in single quotes, "
        "as in {example}.",
        example="'C:\\Users\\report.json'",
    )


@dataclass(frozen=True)
class Section:
    """A TOML table. `where` names it in messages; without it, the values are command-line options."""

    values: Mapping[str, Any]
    where: str = ""

    @classmethod
    def of_file(cls, path: Traversable) -> "Section":
        try:
            data = path.read_bytes()
            # Notepad and PowerShell write a byte-order mark, or UTF-16.
            text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
            return cls(tomllib.loads(text), f"{path}: ")
        except OSError as error:
            raise AuditError(
                say("cannot read {path}: {cause}. Check its path.", path=path, cause=reason(error))
            ) from error
        except UnicodeDecodeError as error:
            raise AuditError(say("{path} is not UTF-8. Save it as UTF-8.", path=path)) from error
        except tomllib.TOMLDecodeError as error:
            problem = say("{path} is not valid TOML: {cause}.", path=path, cause=reason(error))
            raise AuditError(sentences(problem, _advice_on_backslash(text, error))) from error

    def fail(self, key: str, problem: str) -> NoReturn:
        place = f"{self.where}{key}" if self.where else f"--{key.replace('_', '-')}"
        raise AuditError(labelled(place, problem))

    def allow(self, keys: Collection[str], kind: str = "") -> None:
        for key in self.values:
            if key not in keys:
                self.refuse(unknown(kind or say("key"), key, keys))

    def get(self, key: str, kind: type[Value]) -> Value | None:
        value = self.values.get(key)
        if value is not None and type(value) is not kind:
            self.fail(key, say("must be {kind}, not {value!r}.", kind=translated(_KINDS[kind]), value=value))
        return value

    def section(self, key: str) -> "Section":
        return Section(self.get(key, dict) or {}, f"{self.where}{key}.")

    def number(self, key: str) -> float | None:
        value = self.values.get(key)
        if value is not None and (type(value) not in (int, float) or not 0 <= value < math.inf):
            self.fail(key, say("must be a number, zero or more, not {value!r}.", value=value))
        return None if value is None else float(value)

    def texts(self, key: str) -> tuple[str, ...]:
        """A list of texts, or one text alone."""
        value = self.values.get(key, [])
        values = list(value) if isinstance(value, list | tuple) else [value]
        if not all(isinstance(item, str) for item in values):
            self.fail(key, say("must be text in quotes, or a list of texts, not {value!r}.", value=value))
        return tuple(values)

    def choice(self, key: str, choices: Collection[str], kind: str) -> str | None:
        value = self.get(key, str)
        if value is not None and value not in choices:
            self.fail(key, unknown(kind, value, choices))
        return value

    def delimiter(self) -> str | None:
        value = self.get("delimiter", str)
        if value is None:
            return None
        value = _SEPARATOR_NAMES.get(value.lower(), value)
        if (
            not value
            or (value.isascii() and value.isalnum() and len(value) == 1)
            or set(value) & set('"\r\n\0')
        ):
            self.fail(
                "delimiter", say("must be text such as ; or ::, with no quote or line end, or the word tab.")
            )
        return value

    def severities(self) -> dict[str, str]:
        section = self.section("severity")
        section.allow(RULES, say("rule"))
        return {rule: section.choice(rule, SEVERITIES, say("severity")) or "" for rule in section.values}

    def sections(self, key: str) -> Iterator["Section"]:
        """Each entry of a list of tables, `[[key]]`."""
        for number, values in enumerate(self.get(key, list) or [], 1):
            yield self.entry(key, number, values)

    def entry(self, key: str, number: int, values: object) -> "Section":
        return Section({f"{key}[{number}]": values}, self.where).section(f"{key}[{number}]")

    def refuse(self, problem: str) -> NoReturn:
        """Raise an error about the table as a whole."""
        place = self.where.removesuffix(".").removesuffix(": ")
        raise AuditError(labelled(place, problem) if place else problem)
