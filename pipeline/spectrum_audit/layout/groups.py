"""From a header's claims to the columns of each designator."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.table import Row
from spectrum_audit.layout.claims import Claims
from spectrum_audit.layout.columns import Group, as_group, column_of, has_designator
from spectrum_audit.layout.content import filled_cells, holds_figures
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.names import CHOSEN, EXACT, LOOSE, PROFILE, RECEIVER, Claim
from spectrum_audit.layout.spelling import header_key
from spectrum_audit.wording.counts import column_letters
from spectrum_audit.wording.notes import Overridable
from spectrum_audit.wording.sentences import joined, quoted, remarked, say
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS, LABEL_FIELDS, NUMERIC_FIELDS
from spectrum_schemas.vocabulary import LANGUAGES

_MAY_HAVE_SEVERAL = {*NUMERIC_FIELDS, "modulation", "description"} - {"class_width"}
_HALVES = ("bandwidth_code", "emission_class", "class_width")


def group_columns(header: Header, below: Sequence[Row], label: str) -> tuple[tuple[Group, ...], list[str]]:
    """One group for each designator, and notes on the choices made."""
    claims = _with_designators_apart(header.claims)
    numbers = sorted({claim.group or 1 for claim in claims.values() if claim.field in DESIGNATOR_FIELDS})
    claims = _with_numbers_settled(claims, numbers)
    groups = []
    notes: list[str] = []
    for number in numbers:
        rivals = _rivals(claims, number, numbers)
        if not has_designator(rivals):
            continue
        columns = []
        for name in filter(rivals.__contains__, FIELDS):
            used = _positions_used(name, rivals[name], claims, below)
            columns += [(name, column_of(header, position, below)) for position in used]
            notes += _notes(name, used, [(claims[at].rank, at) for at in rivals[name]], header, label)
        groups.append(as_group(columns))
    return tuple(groups), list(dict.fromkeys(notes))


def _with_designators_apart(claims: Claims) -> Claims:
    """Drop the halves of a designator that is there whole, and give each receiver's a group of its own."""
    if not any(claim.field == "designator" and claim.group != RECEIVER for claim in claims.values()):
        return dict(claims)
    settled = {}
    received: Counter[str] = Counter()
    for position, claim in sorted(claims.items()):
        if claim.field in _HALVES:
            continue
        settled[position] = claim
        if claim.group == RECEIVER:  # the second received frequency goes with the second received emission
            settled[position] = claim._replace(group=RECEIVER + received[claim.field])
            received[claim.field] += 1
    return settled


def _with_numbers_settled(claims: Claims, numbers: Sequence[int]) -> Claims:
    """Read each column's number in the light of the designators that there are."""
    has_numbered_m = any(claim.field == "max_mod_freq" and claim.group for claim in claims.values())

    def settle(claim: Claim) -> Claim:
        if claim.field == "max_mod_freq_2" and claim.rank > PROFILE and 2 in numbers and has_numbered_m:
            return claim._replace(field="max_mod_freq", group=2)  # M2 beside M1 is the second group's M
        if claim.rank == CHOSEN and claim.group not in numbers and claim.field in _MAY_HAVE_SEVERAL:
            return claim._replace(group=None)  # a list of columns for one designator
        return claim

    return {position: settle(claim) for position, claim in claims.items()}


def _rivals(claims: Claims, number: int, numbers: Sequence[int]) -> dict[str, list[int]]:
    """The positions that claim each field of one group, the best first.

    A column with no number serves every group but a receiver's, unless it has numbered kin.
    """
    transmitters = [other for other in numbers if other < RECEIVER]
    numbered = {c.field for c in claims.values() if c.group in transmitters and c.field not in LABEL_FIELDS}
    may_share = number in transmitters or number == numbers[0]
    rivals = defaultdict(list)
    for position, claim in sorted(claims.items(), key=lambda item: (item[1].rank, item[0])):
        is_shared = claim.group is None and claim.field not in (*numbered, *DESIGNATOR_FIELDS)
        if (claim.group or 1) == number or (may_share and is_shared):
            rivals[claim.field].append(position)
    return rivals


def _positions_used(field: str, ranked: Sequence[int], claims: Claims, below: Sequence[Row]) -> list[int]:
    """The best column for a field, and any others that a row may use in its place."""
    best, *others = ranked
    if field not in _MAY_HAVE_SEVERAL:
        return [best]

    def holds_the_same(position: int) -> bool:
        rank = claims[position].rank
        # A register has many frequencies, and a profile or an option says which columns count.
        if field == "frequency" or claims[best].rank < EXACT:
            return rank == claims[best].rank != PROFILE
        return not FIELDS[field].quantity or rank < LOOSE or holds_figures(filled_cells(below, position))

    return [best, *filter(holds_the_same, others)]


def _notes(
    field: str, used: Sequence[int], ranked: list[tuple[int, int]], header: Header, label: str
) -> Iterator[str]:
    if len(used) == 1:
        yield from _rivalry(field, ranked, header, label)
    elif ranked[0][0] != CHOSEN:
        yield Overridable(
            say(
                "Columns {names} all hold {field}, and a row uses whichever is filled; "
                "--column overrides that.",
                names=joined(quoted(header.names[position].strip()) for position in used),
                field=field,
            )
        )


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
