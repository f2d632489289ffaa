"""From a header's claims to one column for each field of each designator."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.table import Row, cell_column
from spectrum_audit.layout.claims import Claims
from spectrum_audit.layout.content import filled_cells, mostly
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.names import EXACT, LOOSE, PROFILE, RECEIVER, Claim, claim_of, header_key, keys_of
from spectrum_audit.wording.counts import column_letters
from spectrum_audit.wording.sentences import quoted, remarked, say
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS, LABEL_FIELDS
from spectrum_schemas.units import FREQUENCY, Unit
from spectrum_schemas.vocabulary import LANGUAGES, any_word, words


@dataclass(frozen=True)
class Column:
    position: int
    header: str
    unit: Unit | None = None
    unit_position: int | None = None  # of a column that gives each row's unit
    rank: int = EXACT
    step: float = 0.0  # of a stored width: the hertz in the last digit to which the column is written
    may_be_channel: bool = False  # a "bandwidth", of which the header does not say which
    is_counter: bool = False  # it seems only to number the rows
    is_inner_id: bool = False  # such as a `licence_id` of mere digits, by which a database ties its tables

    @property
    def name(self) -> str:
        return cell_column(self.position)

    @property
    def vagueness(self) -> int:
        """As a licence or a licensee: 0 for a proper name, 1 for an inner id, 2 for a loose name."""
        return 2 if self.rank >= LOOSE else int(self.is_inner_id)


Group = Mapping[str, Column]  # one designator's columns, by field


def designator_column(group: Group) -> Column:
    return next(group[name] for name in DESIGNATOR_FIELDS if name in group)


def has_designator(fields: Collection[str]) -> bool:
    is_split = "emission_class" in fields and ("bandwidth_code" in fields or "class_width" in fields)
    return "designator" in fields or is_split


def column_of(header: Header, position: int, below: Sequence[Row]) -> Column:
    claim, profile = header.claims[position], header.profile
    unit = (
        claim.unit
        or header.title_units.get(claim.field)
        or (profile.units.get(claim.field) if profile else None)
    )
    name = header.names[position].strip() or f"column {position + 1}"
    is_plain = claim.rank > PROFILE and claim.name in keys_of("headers", "plain_width")
    return Column(
        position,
        name,
        unit,
        _unit_position(header, position, below),
        claim.rank,
        may_be_channel=is_plain,
        is_counter=_counts_rows(claim, filled_cells(below, position)),
        is_inner_id=claim.rank > PROFILE
        and header_key(name).endswith("id")
        and mostly(below, position, str.isdecimal),
    )


def _counts_rows(claim: Claim, cells: Sequence[str]) -> bool:
    if claim.field != "licence_id" or claim.rank <= PROFILE:
        return False
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 12]
    is_run = len(numbers) * 2 > len(cells) and all(after == before + 1 for before, after in pairwise(numbers))
    return is_run and (claim.rank >= LOOSE or (numbers[0] <= 1 and len(numbers) > 1))


def _unit_position(header: Header, position: int, below: Sequence[Row]) -> int | None:
    """A column named like `deviation_unit`, or a plain `Unit` straight after the value's."""
    claim = header.claims[position]
    if not (quantity := FIELDS[claim.field].quantity):
        return None

    def is_unit(cell: str) -> bool:
        return bool(quantity.find(cell)) or (quantity is FREQUENCY and cell in ("H", "k", "K", "M", "G"))

    unit_word = any_word(words("headers", "unit"))
    for at, name in enumerate(header.names):
        rest, count = (
            re.subn(f"(?i){unit_word}(?: of\\b)?", "", name, count=1) if at not in header.claims else ("", 0)
        )
        if not count:
            continue
        of = claim_of(rest)
        is_named = header_key(rest) == header_key(header.names[position]) or (
            of and (of.field, of.group) == (claim.field, claim.group)
        )
        is_next = at == position + 1 and not header_key(rest).strip("0123456789")
        if (is_named or is_next) and (
            mostly(below, at, is_unit) or (is_named and not filled_cells(below, at))
        ):
            return at
    return None


def group_columns(header: Header, below: Sequence[Row], label: str) -> tuple[tuple[Group, ...], list[str]]:
    """One group for each designator, and notes on the choices made.

    A column with no number serves every group, unless it has numbered kin.
    """
    claims = _with_designators_apart(header.claims)
    numbers = sorted({c.group or 1 for c in claims.values() if c.field in DESIGNATOR_FIELDS})
    if 2 in numbers and any(claim.field == "max_mod_freq" and claim.group for claim in claims.values()):
        second = {p: c for p, c in claims.items() if c.field == "max_mod_freq_2" and c.rank > PROFILE}
        claims |= {p: c._replace(field="max_mod_freq", group=2) for p, c in second.items()}
    numbered = {c.field for c in claims.values() if c.group in numbers and c.field not in LABEL_FIELDS}
    groups, notes = [], []
    for number in numbers:
        shares = number < RECEIVER or number == numbers[0]
        rivals: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for position, claim in claims.items():
            is_shared = claim.group is None and claim.field not in (*numbered, *DESIGNATOR_FIELDS)
            if (claim.group or 1) == number or (shares and is_shared):
                rivals[claim.field].append((claim.rank, position))
        if has_designator(rivals):
            best = {name: sorted(rivals[name]) for name in FIELDS if name in rivals}
            notes += [note for name, ranked in best.items() for note in _rivalry(name, ranked, header, label)]
            groups.append({name: column_of(header, ranked[0][1], below) for name, ranked in best.items()})
    return tuple(groups), list(dict.fromkeys(notes))


def _with_designators_apart(claims: Claims) -> Claims:
    """Drop the halves of a designator that is there whole, and give each receiver's a group of its own."""
    if not any(claim.field == "designator" and claim.group != RECEIVER for claim in claims.values()):
        return dict(claims)
    return {
        at: claim._replace(group=RECEIVER + at) if claim.group == RECEIVER else claim
        for at, claim in claims.items()
        if claim.field not in ("bandwidth_code", "emission_class", "class_width")
    }


def _rivalry(field: str, ranked: list[tuple[int, int]], header: Header, label: str) -> list[str]:
    """A note, or a refusal, if two columns have a good claim to one field."""
    if len(ranked) < 2 or ranked[1][0] >= LOOSE or ranked[0][0] < min(EXACT, ranked[1][0]):
        return []
    (rank, first), (other_rank, second) = ranked[:2]
    names = [header.names[at].strip() for at in (first, second)]
    is_tie = rank == other_rank <= EXACT and field in LANGUAGES["en"]["exact"]
    at, name = (first, names[0]) if is_tie else (second, names[1])
    facts = {
        "first": remarked(quoted(names[0]), column_letters(first)),
        "second": remarked(quoted(names[1]), column_letters(second)),
        "field": field,
        "choice": at + 1 if header_key(names[0]) == header_key(names[1]) else f'"{name}"',
    }
    if is_tie:
        raise AuditError(
            say(
                "{table}: columns {first} and {second} both look like {field}. "
                "Choose one: --column {field}={choice}.",
                table=label,
                **facts,
            )
        )
    return [
        say(
            "Columns {first} and {second} both look like {field}. The first was used; "
            "for the second: --column {field}={choice}.",
            **facts,
        )
    ]
