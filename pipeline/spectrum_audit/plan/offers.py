"""Ranking what the joined tables offer for each field, and saying where that leaves a doubt."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import polars as pl

from spectrum_audit.ingest.table import Doubt
from spectrum_audit.joins.join import GUESSED, Join, joined_to
from spectrum_audit.joins.loans import Loan, Offer, are_in_dispute
from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.names import RECEIVER
from spectrum_audit.layout.rows import Rows
from spectrum_audit.layout.spelling import header_key
from spectrum_audit.wording.sentences import joined, quoted, remarked, say, say_count
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS, LABEL_FIELDS, is_parameter

_SAME_MEANING = {"deviation": "shift", "shift": "deviation", "states": "modulation"}


def is_licence_table(join: Join) -> bool:
    licence = join.lender.fields.get("licence_id")
    is_its_key = licence and (join.right == (licence.position,) or join.cells[licence.name].is_unique().all())
    return join.lender.is_about_licences or bool(is_its_key)


def _rank(offer: Offer) -> tuple[int, ...]:
    if is_parameter(offer.name):
        return offer.join.rank
    # Equipment has a status and a company too, but the licence's is meant.
    join = offer.join
    return offer.column.vagueness, not join.lender.is_about_licences, not is_licence_table(join), *join.rank


def ranked(offers: Sequence[Offer]) -> tuple[tuple[Offer, ...], ...]:
    """Group offers into rivals, the best first. A guess never fills the gaps that a better table leaves."""
    tiers = [tuple(rivals) for _, rivals in groupby(sorted(offers, key=_rank), _rank)]
    return tiers[0], *(t for t in tiers[1:] if is_parameter(t[0].name) and t[0].join.rank[0] < GUESSED)


def without_old_copies(joins: Sequence[Join]) -> list[Join]:
    """A table that gives the same fields by the same columns as a better one lends nothing at all."""

    def is_outranked(join: Join) -> bool:
        own = join.lender.fields.keys() - LABEL_FIELDS
        return any(j.left == join.left and j.rank < join.rank and own & j.lender.fields.keys() for j in joins)

    return [join for join in joins if not any(map(is_outranked, join.chain))]


def with_loans(layout: Layout, offers: Sequence[Offer]) -> tuple[Layout, list[Loan]]:
    """The layout with the joined fields in it, and how each is filled."""
    by_meaning = defaultdict(list)
    loans = []
    for offer in offers:
        by_meaning[offer.meaning].append(offer)

    def borrowed(name: str, own: Group) -> dict[str, Column]:
        tiers = ranked(same) if (same := by_meaning["deviation" if name == "shift" else name]) else ()
        if not (first := next((o.column for rivals in tiers for o in rivals if o.name == name), None)):
            return {}
        alike = tuple((n, own[n]) for n in (name, _SAME_MEANING.get(name, "")) if n in own)
        loans.append(Loan(name, own.get(name, first), alike, tiers))
        return {name: loans[-1].target}

    groups: list[Group] = []
    for group in layout.groups:
        claims = (layout.header.claims[group[name].position] for name in DESIGNATOR_FIELDS if name in group)
        shares = not groups or all((claim.group or 1) < RECEIVER for claim in claims)
        names = [name for name in FIELDS if shares and name not in LABEL_FIELDS]
        groups.append({**group, **{n: c for name in names for n, c in borrowed(name, group).items()}})
    labels = dict(layout.labels)
    own = {name: found[0] for name, found in labels.items() if found}
    if any(is_licence_table(offer.join) for offer in by_meaning["status"]):
        own.pop("status", None)
    labels |= {name: (c,) for name in ("licensee", "address", "status") for c in borrowed(name, own).values()}
    licence = own.get("licence_id")
    if not licence or any(offer.column.vagueness < licence.vagueness for offer in by_meaning["licence_id"]):
        # An id that is replaced does not stand in for a licence that is not found.
        others = [column for column in layout.licence if not header_key(column.header).endswith("id")]
        labels |= {name: (column, *others) for name, column in borrowed("licence_id", {}).items()}
    return replace(layout, groups=tuple(groups), labels=labels), list(dict.fromkeys(loans))


def disputes(loans: Sequence[Loan], rows: Rows) -> Iterator[Doubt]:
    """A doubt for each set of rivals that disagree about a value which some row lacks."""
    tests: dict[tuple[Join, ...], dict[str, pl.Expr]] = defaultdict(dict)
    for loan in loans:
        for at, rivals in enumerate(loan.offers):
            if len(joins := tuple(dict.fromkeys(offer.join for offer in rivals))) > 1:
                tests[joins][rivals[0].meaning] = are_in_dispute(rivals) & ~loan.is_filled_before(at)
    offers = [offer for loan in loans for offer in loan.every_offer]
    used = [o.column.position for o in offers]
    chains = dict.fromkeys(j for o in offers for j in o.join.chain)
    for joins, by_field in tests.items():
        count = 0
        fields = set[str]()
        for records in rows.look_ahead():
            found = joined_to(records, chains, used).with_columns(**by_field)[list(by_field)]
            count += found.select(pl.any_horizontal(pl.all()).sum()).item()
            fields |= {column.name for column in found if column.any()}
        if count:
            yield _dispute(joins, sorted(fields), count)


def _dispute(joins: Sequence[Join], fields: Sequence[str], count: int) -> Doubt:
    first = joins[0]
    names = [remarked(j.lender.table.short_label, ", ".join(j.names)) for j in joins]
    headers = first.lender.layout.header.names
    request = first.lender.request
    settings: Mapping[str, object] = {
        **({"file": request.file} if request and request.file else {}),
        "table": first.lender.table.names[-1],
        "on": list(first.names),
        "key": [headers[at].strip() for at in first.right],
    }
    text = say_count(
        "{tables} disagree about {fields} for {count} row, so neither was used there. "
        "To choose the first, add to audit.toml: [[join]] with {settings}.",
        "{tables} disagree about {fields} for {count} rows, so neither was used there. "
        "To choose the first, add to audit.toml: [[join]] with {settings}.",
        count,
        tables=joined(names),
        fields=joined(fields),
        settings=", ".join(
            f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in settings.items()
        ),
    )
    return Doubt("join", ", ".join(j.lender.table.short_label for j in joins), text)


def status_doubts(header: str, loans: Sequence[Loan], column: Column) -> Iterator[Doubt]:
    """A doubt if a filter on the status, at `column`, went by a table that is not of licences."""
    for loan in loans:
        _, lent, join = loan.offers[0][0]
        if (loan.name, loan.target) == ("status", column) and not loan.own and not is_licence_table(join):
            text = say(
                "No table of licences has a status, so --where {header} went by that of {table}. "
                "If that is meant, write {qualified} instead.",
                header=header,
                table=join.lender.table.short_label,
                qualified=quoted(lent.header),
            )
            yield Doubt("join", lent.header, text)
