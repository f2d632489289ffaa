"""Which reading of a column of frequencies makes its emissions ordinary."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import polars as pl

from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.designators import designator_cell, with_emissions
from spectrum_audit.radio.lookup import Radio
from spectrum_audit.radio.usual import is_ordinary
from spectrum_schemas.units import Unit

Way = tuple[str, Unit]  # a decimal mark and a unit


def ordinary_shares(
    column: Column, group: Group, ways: Sequence[Way], batches: Iterable[pl.DataFrame], radio: Radio
) -> dict[Way, float]:
    """For each way, the share of the emissions whose width is then usual, and whose class not ruled out."""
    ordinary = Counter[Way]()
    total = 0
    for records in batches:
        pairs = records.group_by(cell=designator_cell(group), text=column.name).len()
        pairs = pairs.filter(pl.col("text").str.contains(r"^[0-9.,\s]*[1-9][0-9.,eE\s]*$"))
        if pairs.is_empty():
            continue
        emissions = with_emissions(pairs).drop_nulls("stated_hz")
        total += int(emissions["len"].sum())
        for mark in {mark for mark, _ in ways}:
            numbers = Conventions(mark).parse(
                "frequency", replace(column, unit=Unit("", 1)), emissions["text"]
            )
            kinds = emissions.group_by("symbols", "stated_hz", numbers.round_sig_figs(4)).agg(pl.sum("len"))
            for symbols, width, number, count in kinds.iter_rows():
                ordinary.update(
                    {
                        way: count
                        for way in ways
                        if way[0] == mark and is_ordinary(radio, symbols, width, number * way[1].factor)
                    }
                )
    return {way: ordinary[way] / max(total, 1) for way in ways}


def clear_winner(shares: Sequence[float]) -> int | None:
    """The place of the share that is at least half, and that no other comes near."""
    best, *others = sorted(shares, reverse=True)
    return shares.index(best) if best >= 0.5 and all(share < best / 2 for share in others) else None
