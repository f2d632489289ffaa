"""The designator's grammar, as patterns that both `re` and polars read alike."""

from spectrum_schemas.symbols import SYMBOLS

UNIT_LETTERS = {"H": 0, "K": 3, "M": 6, "G": 9}  # the power of ten that each stands for
CODE_LENGTH = 4
BARE_CARRIER = "N0N"  # the one designator that needs no bandwidth

# [0-9] throughout: \d would admit the digits of other scripts.
CODE = "(?:[1-9](?:[0-9]{2}[HKMG]|[0-9][HKMG][0-9]|[HKMG][0-9]{2})|H(?:[1-9][0-9]{2}|0[1-9][0-9]|00[1-9]))"
CLASS = "[{}][{}][{}](?:[{}][{}]?)?".format(*(symbol.allowed for symbol in SYMBOLS))
DESIGNATOR = f"(?:{CODE}{CLASS}|{BARE_CARRIER})"

# Loose on purpose: it tells which column, or which line, holds designators, faulty ones included.
RESEMBLANCE = "(?i:(?:[0-9][0-9O.]{0,3}[HKMG][0-9O]{0,3}|H[0-9]{3}) ?[A-Z][0-9XIO][A-Z][A-Z-]{0,2}|N0N)"
# A quick test that nearly every designator passes, and no title, header or total does.
USUAL_START = "^[0-9H][0-9HKMG]{3}[A-Z][0-9X][A-Z]"
# A raised digit or letter, a dagger or a star after a value. It is replaced by its two groups.
FOOTNOTE_MARK = (
    r"([0-9A-Za-z%)\-一-鿿])[ ]?[*＊※†‡¹²³ª⁰ⁱ⁴-⁹⁽⁾ⁿʰ-ʸˡ-ˣᴬ-ᵡᶜᶠᶻ]+($|[,;/|、，；\n]| +[A-Za-z]| [0-9]+[HKMG])"
)
ESCAPED_RETURN = "_x000D_"  # what some programs leave of a line break in a workbook's cell
