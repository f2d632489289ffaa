"""Why a text is not a designator: the first position that breaks the grammar, and what is allowed there."""

import re
import unicodedata

from spectrum_audit.designator.repairs import is_before_1982
from spectrum_audit.wording.language import ENGLISH, spoken
from spectrum_audit.wording.printable import visible
from spectrum_audit.wording.sentences import quoted, say, say_count, sentences, translated
from spectrum_schemas.designator import CLASS, CODE, CODE_LENGTH, UNIT_LETTERS
from spectrum_schemas.symbols import MANDATORY_SYMBOLS, SYMBOLS

_DIGITS = "0123456789"
_LETTERS = "".join(UNIT_LETTERS)


def _with_code_rule(fault: str) -> str:
    return sentences(fault, say("A bandwidth is three digits and one of H, K, M, G, as in 16K0."))


def _named(character: str) -> str:
    if character in "OI":
        return say("the letter '{letter}'", letter=character)
    if character.isascii() and character.isprintable():
        return quoted(character)
    name = unicodedata.name(character, "").lower()
    if not name:
        return say("U+{code:04X} control character", code=ord(character))
    return f"U+{ord(character):04X} {name if spoken() == ENGLISH else quoted(visible(character))}"


def _allowed_in_code(before: str) -> tuple[str, str]:
    """The characters that may follow these in a bandwidth code, and the same in words."""
    if not before:
        return _DIGITS[1:] + "H", say("a digit from 1 to 9, or H")
    if before == "H00":
        return _DIGITS[1:], say("a digit from 1 to 9")
    if not before.isdigit():
        return _DIGITS, say("a digit")
    if len(before) == CODE_LENGTH - 1:
        return _LETTERS, say("one of H, K, M, G")
    return _DIGITS + _LETTERS, say("a digit or one of H, K, M, G")


def _at(text: str, index: int, allowed: str) -> str:
    if index >= len(text):
        return say(
            "Position {position} is missing: it must be {allowed}.", position=index + 1, allowed=allowed
        )
    return say(
        "Position {position} is {found}, but must be {allowed}.",
        position=index + 1,
        found=_named(text[index]),
        allowed=allowed,
    )


def diagnose(text: str) -> str:
    """The fault in a tidied text that is not well formed."""
    if text.startswith("="):
        return sentences(
            say("This is a spreadsheet formula with no saved result."), _at(text, 0, _allowed_in_code("")[1])
        )
    if re.fullmatch(CLASS, text):
        return _with_code_rule(say("This is a class with no bandwidth. Positions 1 to 4 are missing."))
    if (code := re.fullmatch(f"([0-9]*[HKMG][0-9]*){CLASS}", text)) and len(code[1]) > CODE_LENGTH:
        surplus = say_count(
            "The bandwidth {code} has a digit too many for its four positions.",
            "The bandwidth {code} has {count} digits too many for its four positions.",
            len(code[1]) - CODE_LENGTH,
            code=code[1][:20],
        )
        return _with_code_rule(surplus)
    preface = say("This is the form used before 1982.") if is_before_1982(text) else ""
    for index in range(CODE_LENGTH):
        characters, allowed = _allowed_in_code(text[:index])
        if index >= len(text) or text[index] not in characters:
            return sentences(preface, _with_code_rule(_at(text, index, allowed)))
    if first := re.match(f"{CODE}{CLASS}(?={CODE}{CLASS})", text):
        return say(
            "A second designator seems to start at position {position}. Put a space or ; before it.",
            position=first.end() + 1,
        )
    return diagnose_class(text, CODE_LENGTH)


def diagnose_class(text: str, start: int = 0) -> str:
    """The fault in the symbols from `start` on; empty if there is none."""
    for index, symbol in enumerate(SYMBOLS, start):
        is_optional = index >= start + MANDATORY_SYMBOLS
        if is_optional and index == len(text):
            return ""
        if index >= len(text) or text[index] not in symbol.allowed:
            allowed = say(
                "the {ordinal} symbol ({subject}), one of {symbols}",
                ordinal=translated(symbol.ordinal),
                subject=translated(symbol.subject),
                symbols=" ".join(symbol.allowed),
            )
            return _at(
                text, index, say("{allowed}, or else the end", allowed=allowed) if is_optional else allowed
            )
    end = start + len(SYMBOLS)
    return _at(text, end, say("the end: a class has at most five symbols")) if len(text) > end else ""
