"""What `audit explain` says of a frequency."""

import math
import re
from collections.abc import Iterator

from spectrum_audit.radio.entries import Band
from spectrum_audit.radio.lookup import Radio, lies_in
from spectrum_audit.rules.declaration import USUAL_PRACTICE
from spectrum_audit.wording.counts import frequency_text, spans_in_words, width_text
from spectrum_audit.wording.sentences import clauses, joined, labelled, remarked, say, translated
from spectrum_schemas.units import FREQUENCY


def frequency_in(text: str) -> float | None:
    match = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]+)?) *(\D+)", text)
    unit = FREQUENCY.find(match[2]) if match else None
    return float(match[1]) * unit.factor if match and unit else None


def band_in_words(band: Band, radio: Radio) -> str:
    """What a band rules out, permits and limits, each with its own source."""

    def cited(figure: str, source: str | None) -> str:
        source = radio.citable(source)
        return figure if source == "" else remarked(figure, source or translated(USUAL_PRACTICE))

    parts = []
    if band.ruled_out:
        parts.append(
            cited(say("ruled out: {classes}", classes=joined(band.ruled_out)), band.sources.ruled_out)
        )
    if band.permitted:
        parts.append(
            cited(say("permitted: {classes}", classes=joined(band.permitted)), band.sources.ruled_out)
        )
    if band.limit:
        is_lifted = math.isinf(band.limit)
        limit = say("no limit") if is_lifted else say("at most {width}", width=width_text(band.limit))
        limit = remarked(limit, joined(band.classes)) if band.classes else limit
        parts.append(cited(limit, band.sources.limit))
    if band.except_services:
        parts.append(say("not for: {services}", services=joined(map(translated, band.except_services))))
    return clauses(parts)


def frequency_lines(hertz: float, radio: Radio) -> Iterator[str]:
    yield frequency_text(hertz)
    bands = [band for band in radio.bands if lies_in(band.ranges, hertz, low=band.is_plain_limit, high=False)]
    for band in bands:
        use = translated(band.use) or say("limit")
        if band.services:
            use = remarked(use, say("service: {services}", services=joined(map(translated, band.services))))
        if source := radio.citable(band.sources.use) if band.sources.use != band.sources.limit else None:
            use = remarked(use, source)
        yield f"  {labelled(use, band_in_words(band, radio))}"
    if not bands:
        yield "  " + say("No rule is known for this frequency; --country adds national ones.")
    standard: dict[str, list[str]] = {}
    for entry in radio.standard_emissions:
        if lies_in(entry.ranges, hertz) and not radio.ruling_out(entry.classes[0], hertz, None):
            standard.setdefault(entry.use, []).extend(code + entry.classes[0] for code in entry.codes)
    if standard:
        yield say("Standard emissions:")
    yield from (
        f"  {labelled(translated(use), joined(designators))}" for use, designators in standard.items()
    )
    usual = [entry for entry in radio.usual_widths if entry.widths and lies_in(entry.ranges, hertz)]
    usual = [entry for entry in usual if not radio.ruling_out(entry.classes[0], hertz, None)]
    if usual:
        yield say("Usual widths:")
    lines = (f"  {labelled(translated(entry.use), spans_in_words(entry.widths))}" for entry in usual)
    yield from dict.fromkeys(lines)  # entries that differ only by class read alike
