"""Recognising a register that has no header, by what its columns hold."""

import re
from collections.abc import Sequence

from spectrum_audit.ingest.table import Row, Table
from spectrum_audit.layout.claims import with_choices
from spectrum_audit.layout.content import designator_columns, filled_cells, usual_width
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.names import PROFILE, Claim
from spectrum_audit.settings import Profile, Settings

_FURTHEST_DRIFT = 3  # columns


def _fits(rows: Sequence[Row], profile: Profile, shift: int) -> bool:
    for position, pattern in profile.cell_patterns.items():
        cells = filled_cells(rows, position + shift) if position + shift >= 0 else []
        if sum(bool(re.fullmatch(pattern, cell)) for cell in cells) * 2 <= len(cells):
            return False
    return True


def _places(profile: Profile) -> dict[str, list[int]]:
    return {f: [p - 1 for p in places if isinstance(p, int)] for f, places in profile.columns.items()}


def _match(table: Table, profile: Profile, settings: Settings) -> Header | None:
    rows, places = table.head, _places(profile)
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
            f"The columns stand {abs(shift)} to the {'right' if shift > 0 else 'left'} of their usual places."
        )
    elif not is_forced and not _fits(rows, profile, 0):
        return None
    elif shift:
        # Nothing says where the other columns went, and a wrong one would raise false alarms.
        licence = [p for p in places.get("licence_id", []) if p < min(expected, expected + shift)]
        places = {"designator": [expected + shift], "licence_id": licence}
        notes.append(
            f"The designator has moved to column {expected + shift + 1}, so the profile's other columns "
            "were not trusted. Name them by number, as in --column frequency_mhz=8."
        )
    elif not (found or is_forced or profile.record_type):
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


def header_by_profile(table: Table, settings: Settings) -> Header | None:
    profiles = sorted((p for p in settings.profiles if not p.has_header), key=lambda p: -p.min_columns)
    return next(filter(None, (_match(table, profile, settings) for profile in profiles)), None)
