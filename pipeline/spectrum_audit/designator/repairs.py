"""What a faulty designator was meant to be. This runs once for each distinct faulty text."""

import re
import unicodedata
from typing import NamedTuple

from spectrum_schemas.designator import BARE_CARRIER, CLASS, CODE_LENGTH, DESIGNATOR, UNIT_LETTERS
from spectrum_schemas.symbols import CARRIER, DETAIL, INFORMATION, MULTIPLEXING, SIGNAL

_WELL_FORMED = re.compile(DESIGNATOR)
_INVISIBLE = re.compile(r"[\s\u00ad\u200b-\u200f\u2060\ufeff]")
_PLAIN = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # full-width to ASCII
_UPPER = {lower: lower - 32 for lower in range(ord("a"), ord("z") + 1)}
_LOOK_ALIKES = str.maketrans(
    "АВСЕНКМОРТХЈІЗԚԜԌ" "ΑΒΕΗΙΚΜΝΟΡΤΧϜ" "ᎪᏴᏟᎠᎬᏀᎻᎫᏦᏞᎷᏢᏒᎢᏙᎳ" "ꓮꓐꓚꓓꓰꓝꓖꓧꓙꓗꓡꓟꓠꓳꓑꓣꓔꓦꓪꓫ" "ՕØ〇" "‐‑‒–—−ー",
    "ABCEHKMOPTXJI3QWG" "ABEHIKMNOPTXF" "ABCDEGHJKLMPRTVW" "ABCDEFGHJKLMNOPRTVWX" "O00" "-------",
)  # fmt: skip
_AS_DIGITS = str.maketrans("OILSBZ", "011582")
_DIGIT = "[0-9OILSBZ]"
_CLASS = (
    f"(?P<carrier>[{CARRIER.allowed}])(?P<signal>[{SIGNAL.allowed}OIL])(?P<information>[{INFORMATION.allowed}])"
    "(?P<rest>.*)"
)
_CODED = re.compile(
    rf"(?P<whole>{_DIGIT}{{0,12}})(?:(?P<mark>[.,])(?P<fraction>{_DIGIT}{{1,6}}))?(?P<unit>[HKMG])"
    rf"(?P<after>{_DIGIT}{{0,6}}?)(?:HZ|(?<=H)Z)?[-_./,]?{_CLASS}"
)
_WITHOUT_UNIT = re.compile(rf"(?P<whole>[0-9]{{1,3}}(?:\.[0-9]+)?)(?![HKMG]){_CLASS}")
_OPTIONAL = re.compile(f"(?:[{DETAIL.allowed}][{MULTIPLEXING.allowed}]?)?")
_BEFORE_1982 = re.compile(r"([0-9]{0,6}[.,]?[0-9]{1,3})([AFP][0-9][A-Z]?)")
_MODERN_CLASSES = {
    "A0": "N0N", "A1": "A1A", "A2": "A2A", "A2H": "H2B", "A2J": "J2B", "A3": "A3E", "A3A": "R3E",
    "A3B": "B8E", "A3H": "H3E", "A3J": "J3E", "A4": "A3C", "A4A": "R3C", "A4J": "J3C", "A5": "A3F",
    "A5C": "C3F", "A7A": "R7B", "A7J": "J7B", "A9": "A9W", "A9B": "B9W", "F0": "N0N", "F1": "F1B",
    "F2": "F2B", "F3": "F3E", "F4": "F3C", "F5": "F3F", "F6": "F7B", "F9": "F9W", "P0": "P0N",
}  # fmt: skip
_LONGEST = 40


class Repair(NamedTuple):
    hertz: float | None  # None where the text gives no bandwidth
    symbols: str
    is_certain: bool  # though the bandwidth may still need rounding
    is_whole: bool = True  # nothing of the text was thrown away
    other_hertz: float | None = None  # what else its bandwidth may have been


def tidy(text: str) -> str:
    """The text in upper case, with no spaces or full-width characters."""
    return _INVISIBLE.sub("", text).translate(_PLAIN).translate(_UPPER)


def is_well_formed(text: str) -> bool:
    return bool(_WELL_FORMED.fullmatch(text))


def is_before_1982(text: str) -> bool:
    match = _BEFORE_1982.fullmatch(text)
    return match is not None and match[2] in _MODERN_CLASSES


def _in_latin(text: str) -> str:
    if text.isascii():
        return tidy(text)
    folded = unicodedata.normalize("NFKC", tidy(text)).upper().translate(_LOOK_ALIKES)
    return "".join(str(unicodedata.digit(c)) if c.isdigit() else c for c in folded)


def _with_class(hertz: float | None, match: re.Match[str], is_certain: bool) -> Repair | None:
    symbols = match["carrier"] + match["signal"].translate(_AS_DIGITS) + match["information"]
    rest = match["rest"]
    if re.fullmatch("[A-Z]{0,2}-{3,}|[A-Z]{1,2}--", rest):
        rest = rest[:2]
    if _OPTIONAL.fullmatch(rest):
        return Repair(hertz, symbols + rest, is_certain)
    if len(rest) == 1 and rest in MULTIPLEXING.allowed:
        return Repair(hertz, f"{symbols}-{rest}", False)
    if re.search("[0-9]", rest):
        return None  # perhaps a second designator, which a suggestion must not drop
    kept = _OPTIONAL.match(rest)
    is_word = len(rest) > 3 and rest[:4].isalpha()
    return Repair(hertz, symbols + (kept[0] if kept and not is_word else ""), False, is_whole=False)


def _coded(text: str, match: re.Match[str]) -> Repair | None:
    whole = match["whole"]
    fraction = match["fraction"] or ""
    after = match["after"]
    digits = whole + fraction + after
    if not re.search("[0-9I]", digits) or (fraction and after.strip("0O")):
        return None
    number = f"{whole}.{fraction or after}".translate(_AS_DIGITS)
    is_certain = not (
        re.search("[SBZ]", digits)  # less alike than O and I
        or (re.search("[IL]", digits) and len(digits) != CODE_LENGTH - 1)  # a stray letter, perhaps
        or (match["mark"] == "," and len(fraction) == 3 and whole.strip("0"))  # thousands, perhaps
        or re.search(r"\d\s+\d", text)  # two numbers, perhaps
        or len(tidy(text.split()[-1])) <= len(match["rest"])  # a remark, perhaps
    )
    power = UNIT_LETTERS[match["unit"]]
    repaired = _with_class(float(f"{number}e{power}"), match, is_certain)
    plain_digits = digits.translate(_AS_DIGITS)
    # 03M0 may be 3M00 with a leading zero, or 30M0 with its first two digits swapped.
    if repaired and len(whole) > 1 and re.fullmatch("0[1-9][0-9]", plain_digits) and not fraction:
        swapped = plain_digits[1] + plain_digits[0] + plain_digits[2]
        return repaired._replace(is_certain=False, other_hertz=float(f"{swapped}e{power - len(after)}"))
    return repaired


def repair(text: str) -> Repair | None:
    if len(text) > _LONGEST:
        return None
    plain = _in_latin(text)
    if re.fullmatch("N[0O]N", plain):
        return Repair(None, BARE_CARRIER, True)
    if is_before_1982(plain) and (old := _BEFORE_1982.fullmatch(plain)):
        return Repair(float(old[1].replace(",", ".") + "e3"), _MODERN_CLASSES[old[2]], False)
    if match := _CODED.fullmatch(plain):
        return _coded(text, match)
    if match := _WITHOUT_UNIT.fullmatch(plain):
        return _with_class(float(match["whole"] + "e3"), match, False)
    if re.fullmatch(CLASS, plain):
        return Repair(None, plain, False)
    unquoted = re.fullmatch("""['"`(\\[]+(.+?)['"`)\\]]*""", plain)
    inner = repair(unquoted[1]) if unquoted else None
    return inner._replace(is_certain=False) if inner else None
