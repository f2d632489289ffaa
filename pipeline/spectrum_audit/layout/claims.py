"""The field that each header claims: by a common name, by a profile, or by the user's choice."""

import re
from collections import defaultdict
from collections.abc import Sequence

from spectrum_audit.layout.names import CHOSEN, PROFILE, Claim, as_measured, claim_of, names_of, read_header
from spectrum_audit.layout.spelling import header_key, unit_in
from spectrum_audit.settings import ColumnChoice, Profile, Settings
from spectrum_schemas.units import Unit

Claims = dict[int, Claim]  # by position


def profile_claims(headers: Sequence[str], profile: Profile) -> Claims:
    names = names_of(profile.columns, PROFILE)
    claims = {}
    for position, header in enumerate(headers):
        # A database export may put the table's name before each header.
        if claim := read_header(header, names) or read_header(header.rpartition(".")[2], names):
            claims[position] = claim
    for field, places in profile.columns.items():
        claims |= {p - 1: Claim(field, PROFILE) for p in places if isinstance(p, int) and p <= len(headers)}
    return claims


def recognise(headers: Sequence[str], settings: Settings) -> Profile | None:
    keys = {header_key(header) for header in headers}
    for profile in settings.known_profiles:
        has_telltale = not profile.any_header or keys & set(map(header_key, profile.any_header))
        if profile.has_header and profile.required_fields and has_telltale:
            found = {claim.field for claim in profile_claims(headers, profile).values()}
            if found >= set(profile.required_fields):
                return profile
    return None


def position_of(headers: Sequence[str], column: str | int) -> int | None:
    """A column that the user names by its header, however spelt, or by its number."""
    text = str(column)
    for spell in (str.strip, header_key) if isinstance(column, str) else ():
        spelt = [spell(header) for header in headers]
        if spell(text) and spell(text) in spelt:
            return spelt.index(spell(text))
    return int(text) - 1 if text.isdecimal() and 0 < int(text) <= len(headers) else None


def chosen_position(headers: Sequence[str], choice: ColumnChoice) -> int | None:
    return position_of(headers, choice.header)


def with_choices(claims: Claims, headers: Sequence[str], choices: Sequence[ColumnChoice]) -> Claims:
    """Let `--column` override the claims. A field that is chosen twice is numbered."""
    places = [(choice, chosen_position(headers, choice)) for choice in choices]
    overridden = {choice.field for choice, position in places if position is not None or not choice.header}
    if overridden & {"bandwidth_code", "emission_class"} and "designator" not in overridden:
        overridden.add("designator")
    result = {position: claim for position, claim in claims.items() if claim.field not in overridden}
    seen: dict[str, int] = defaultdict(int)
    for choice, position in places:
        if position is not None:
            seen[choice.field] += 1
            earlier = claims.get(position)
            unit = choice.unit or _trailing_unit(headers[position], choice.field)
            unit = unit or unit_in(headers[position], choice.field)
            unit = unit or (earlier.unit if earlier and earlier.field == choice.field else None)
            group = seen[choice.field] if seen[choice.field] > 1 else None
            result[position] = as_measured(Claim(choice.field, CHOSEN, unit, group), headers[position])
    return result


def _trailing_unit(header: str, field: str) -> Unit | None:
    """The unit at the end of a header whose name is not a known one, even if no space parts them."""
    if re.search(r"[)\]）]\W*[(\[（]", header):  # two brackets are never one unit
        return None
    key = header_key(header)
    for length in range(1, len(key)):
        if (claim := read_header(header, {key[:length]: (field, CHOSEN)})) and claim.unit:
            return claim.unit
    return None


def claim_columns(headers: Sequence[str], profile: Profile | None, settings: Settings) -> Claims:
    claims = {p: claim for p, header in enumerate(headers) if (claim := claim_of(header))}
    if profile:
        claims |= profile_claims(headers, profile)
    return with_choices(claims, headers, settings.columns)
