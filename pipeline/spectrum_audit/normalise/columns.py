"""From one row of headers to the columns of each field."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.table import cell_column
from spectrum_audit.normalise.names import (
    CHOSEN,
    LOOSE,
    PROFILE,
    Claim,
    common_names,
    header_key,
    names_of,
    read_header,
)
from spectrum_audit.settings import ColumnChoice, Profile, Settings
from spectrum_audit.wording import column_letters
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS
from spectrum_schemas.units import Unit

Claims = dict[int, Claim]  # by position


@dataclass(frozen=True)
class Column:
    position: int
    header: str
    unit: Unit | None = None

    @property
    def name(self) -> str:
        return cell_column(self.position)


Group = Mapping[str, Column]  # one designator's columns, by field


def profile_claims(headers: Sequence[str], profile: Profile) -> Claims:
    names, claims = names_of(profile.columns, PROFILE), {}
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


def chosen_position(headers: Sequence[str], choice: ColumnChoice) -> int | None:
    if not choice.header:
        return None
    for spell in (str.strip, header_key):
        spelt = [spell(header) for header in headers]
        if spell(choice.header) and spell(choice.header) in spelt:
            return spelt.index(spell(choice.header))
    is_position = choice.header.isdecimal() and 0 < int(choice.header) <= len(headers)
    return int(choice.header) - 1 if is_position else None


def with_choices(claims: Claims, headers: Sequence[str], choices: Sequence[ColumnChoice]) -> Claims:
    """Let `--column` override the claims. Choosing a field twice makes two column groups."""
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
            unit = unit or (earlier.unit if earlier and earlier.field == choice.field else None)
            group = seen[choice.field] if seen[choice.field] > 1 else None
            result[position] = Claim(choice.field, CHOSEN, unit, group)
    return result


def _trailing_unit(header: str, field: str) -> Unit | None:
    """The unit at the end of a header whose name is not a known one."""
    key = header_key(header)
    for length in range(1, len(key)):
        if (claim := read_header(header, {key[:length]: (field, CHOSEN)})) and claim.unit:
            return claim.unit
    return None


def claim_columns(headers: Sequence[str], profile: Profile | None, settings: Settings) -> Claims:
    claims = {p: claim for p, header in enumerate(headers) if (claim := read_header(header, common_names()))}
    if profile:
        claims |= profile_claims(headers, profile)
    return with_choices(claims, headers, settings.columns)


def group_columns(
    claims: Claims, headers: Sequence[str], profile: Profile | None, label: str
) -> tuple[Group, ...]:
    """One group for each designator. A column with no number serves them all, unless it has numbered kin."""
    fields = {claim.field for claim in claims.values()}
    unused = ("bandwidth_code", "emission_class") if "designator" in fields else ()
    claims = {position: claim for position, claim in claims.items() if claim.field not in unused}
    numbers = sorted({c.group or 1 for c in claims.values() if c.field in DESIGNATOR_FIELDS})
    if 2 in numbers and any(claim.field == "max_mod_freq" and claim.group for claim in claims.values()):
        second = {p: c for p, c in claims.items() if c.field == "max_mod_freq_2" and c.rank > PROFILE}
        claims |= {p: c._replace(field="max_mod_freq", group=2) for p, c in second.items()}
    numbered = {claim.field for claim in claims.values() if claim.group in numbers} | {*DESIGNATOR_FIELDS}
    groups = []
    for number in numbers:
        rivals: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for position, claim in claims.items():
            if (claim.group or 1) == number or (claim.group is None and claim.field not in numbered):
                rivals[claim.field].append((claim.rank, position))
        group = {}
        for field, ranked in rivals.items():
            position = _winner(field, sorted(ranked), headers, label)
            unit = claims[position].unit or (profile.units.get(field) if profile else None)
            group[field] = Column(position, headers[position].strip() or f"column {position + 1}", unit)
        groups.append(group)
    whole = [g for g in groups if "designator" in g or {"bandwidth_code", "emission_class"} <= set(g)]
    return tuple({field: group[field] for field in FIELDS if field in group} for group in whole)


def _winner(field: str, ranked: list[tuple[int, int]], headers: Sequence[str], label: str) -> int:
    (rank, first), *others = ranked
    if others and others[0][0] == rank < LOOSE:
        second = others[0][1]
        name = headers[first].strip()
        choice = first + 1 if header_key(name) == header_key(headers[second]) else f'"{name}"'
        raise AuditError(
            f"{label}: columns '{name}' ({column_letters(first)}) and '{headers[second].strip()}' "
            f"({column_letters(second)}) both look like {field}. Choose one: --column {field}={choice}."
        )
    return first
