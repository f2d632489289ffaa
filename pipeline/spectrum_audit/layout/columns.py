"""From the headers' claims to one column for each field of each designator."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.table import cell_column
from spectrum_audit.layout.claims import Claims
from spectrum_audit.layout.names import LOOSE, PROFILE, header_key
from spectrum_audit.settings import Profile
from spectrum_audit.wording.counts import column_letters
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS
from spectrum_schemas.units import Unit


@dataclass(frozen=True)
class Column:
    position: int
    header: str
    unit: Unit | None = None

    @property
    def name(self) -> str:
        return cell_column(self.position)


Group = Mapping[str, Column]  # one designator's columns, by field


def designator_column(group: Group) -> Column:
    return group.get("designator") or group["bandwidth_code"]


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
