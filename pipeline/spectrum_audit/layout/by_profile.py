"""Recognising a register that has no header, by what its columns hold."""

import math
import re
from collections.abc import Mapping, Sequence

from spectrum_audit.designator.repairs import repair
from spectrum_audit.ingest.table import Row, Table
from spectrum_audit.layout.claims import with_choices
from spectrum_audit.layout.content import designator_columns, filled_cells, usual_width
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.names import PROFILE, Claim
from spectrum_audit.settings import Profile, Settings
from spectrum_audit.wording.notes import Overridable
from spectrum_audit.wording.sentences import say

_FURTHEST_DRIFT = 3  # columns


def _fits(rows: Sequence[Row], profile: Profile, shift: int) -> bool:
    for position, pattern in profile.cell_patterns.items():
        cells = filled_cells(rows, position + shift) if position + shift >= 0 else []
        if sum(bool(re.fullmatch(pattern, cell)) for cell in cells) * 2 <= len(cells):
            return False
    return True


def _places(profile: Profile) -> dict[str, list[int]]:
    return {f: [p - 1 for p in places if isinstance(p, int)] for f, places in profile.columns.items()}


def _widths_agree(rows: Sequence[Row], places: Mapping[str, list[int]], profile: Profile) -> bool:
    """Whether the column that the profile takes for the bandwidth mostly bears that out."""
    unit = profile.units.get("necessary_bandwidth")
    agreements = []
    if not unit or not {"designator", "necessary_bandwidth"} <= set(places):
        return True
    for row in rows:
        designator = "".join(filled_cells([row], places["designator"][0]))
        width = "".join(filled_cells([row], places["necessary_bandwidth"][0]))
        if (meant := repair(designator)) and meant.hertz and re.fullmatch(r"[0-9]*\.?[0-9]+", width):
            agreements.append(math.isclose(meant.hertz, float(width) * unit.factor, rel_tol=0.2))
    return len(agreements) < 2 or 2 * sum(agreements) >= len(agreements)


def _match(table: Table, rows: Sequence[Row], profile: Profile, settings: Settings) -> Header | None:
    places = _places(profile)
    is_forced = profile is settings.profile
    records = [row for row in rows if profile.record_type in (None, row.cells[0])]
    width = max(usual_width(records), 0 if records else profile.width)
    is_possible = (
        profile.delimiter in (None, table.delimiter)
        and max((len(row.cells) for row in rows), default=0) >= profile.min_columns
    )
    if not is_possible and not is_forced:
        return None
    expected = (places.get("designator") or places["bandwidth_code"])[0]
    found = designator_columns(records) if "designator" in places else []
    shift = min((position - expected for position in found), key=abs, default=0)
    notes = []
    if shift and abs(shift) <= _FURTHEST_DRIFT and profile.cell_patterns and _fits(rows, profile, shift):
        places = {field: [p + shift for p in positions] for field, positions in places.items()}
        notes.append(
            say("The columns stand {count} to the right of their usual places.", count=shift)
            if shift > 0
            else say("The columns stand {count} to the left of their usual places.", count=-shift)
        )
    elif (not is_forced and not _fits(rows, profile, 0)) or (
        shift and not (is_forced or profile.record_type)
    ):
        return None
    elif shift:
        # Nothing says where the other columns went, and a wrong one would raise false alarms.
        licence = [p for p in places.get("licence_id", []) if p < min(expected, expected + shift)]
        places = {"designator": [expected + shift], "licence_id": licence}
        notes.append(
            Overridable(
                say(
                    "The designator has moved to column {column}, so the profile's other columns were not "
                    "trusted. Name them by number, as in --column frequency_mhz=8.",
                    column=expected + shift + 1,
                )
            )
        )
    elif not (found or is_forced or profile.record_type):
        return None
    if not is_forced and not _widths_agree(records, places, profile):
        return None
    width = max(width, *(p + 1 for p in places.get("designator", [expected])))
    claims = {
        position: Claim(field, PROFILE + order)
        for field, positions in places.items()
        for order, position in enumerate(positions)
        if 0 <= position < width
    }
    names = [""] * width
    return Header(names, with_choices(claims, names, settings.columns), profile, (), tuple(notes))


def header_by_profile(table: Table, head: Sequence[Row], settings: Settings) -> Header | None:
    profiles = sorted((p for p in settings.profiles if not p.has_header), key=lambda p: -p.min_columns)
    return next(filter(None, (_match(table, head, profile, settings) for profile in profiles)), None)
