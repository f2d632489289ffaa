"""Seeded registers for the benchmark: registers.py PATH, where the name is as in usual-1000000.csv."""

import sys
import zipfile
from itertools import pairwise
from pathlib import Path

import polars as pl
import xlsxturbo

from spectrum_audit.bandwidth.code import encode
from spectrum_audit.bandwidth.evaluate import evaluate
from spectrum_audit.normalise.designators import designator_table
from spectrum_audit.normalise.parameters import with_derived_fields, with_every_column

PARAMETER_SETS = 6000
CHUNK = 1_000_000
FAULTY_SHARE = {"faulty": 1, "scattered": 0.0002}
PHRASE_SHARE = {"phrases": 0.05, "prose": 1}
PHRASES = [
    "see file",
    "Awaiting form",
    "as per letter no.",
    "to be confirmed, ref",
    "n/a - cancelled by order",
]
DAMAGED_LINES = {"scattered": 20, "dented": 50, "heavy": 20}  # in each million
SYSTEMS = [
    ("GSM", ["200K"], [935, 1805]),
    ("WCDMA", ["5M00", "3M84"], [870, 2110]),
    ("LTE", ["5M00", "10M0", "15M0", "20M0"], [760, 1805, 2620]),
    ("NR", ["40M0", "80M0", "100M"], [2300, 3400]),
]
INDEX, DESIGNATOR = pl.col("index"), pl.col("designator")

# For each formula: a class, and the range of each parameter.
RECIPES = [
    ("A1A", {"baud": (10, 100), "k": (3, 5)}),
    ("A2A", {"baud": (10, 100), "k": (3, 5), "M": (400, 1500)}),
    ("H3E", {"M": (2400, 4000)}),
    ("J3E", {"M": (2400, 4000), "min_mod_freq": (50, 350)}),
    ("J8E", {"M": (2400, 4000), "min_mod_freq": (50, 350), "channels": 2}),
    ("B8E", {"M": (2400, 6000), "max_mod_freq_2": (2400, 6000)}),
    ("A3E", {"M": (2400, 10000)}),
    ("A8W", {"M": (9000, 15000), "D": (2e4, 6e4), "subcarrier": (5e6, 7e6)}),
    ("F1B", {"baud": (50, 1200), "D": (40, 600)}),
    ("R7B", {"baud": (50, 200), "D": (30, 60), "top_channel_freq": (2000, 3200)}),
    ("F7B", {"baud": (50, 200), "D": (300, 900)}),
    ("F3C", {"fax_rate": (800, 2200), "D": (300, 500)}),
    ("R3C", {"fax_rate": (800, 2200), "D": (300, 500), "subcarrier": (1500, 2300)}),
    ("F3E", {"M": (2500, 3400), "D": (2000, 5000)}),
    ("F8E", {"M": (2e5, 3e5), "channels": 60, "channel_deviation": (1e5, 2e5), "pilot_freq": (3.1e5, 4e5)}),
    ("C3F", {"tv_lines": 625, "channel_width_hz": (7e6, 8e6)}),
    ("P0N", {"pulse_width_ns": (100, 5000), "k": (1, 6)}),
    ("F1D", {"bit_rate": (4800, 19200), "D": (1200, 4000)}),
    ("F7D", {"bit_rate": (9600, 64000), "D": (1200, 9000), "states": 4}),
    ("G1D", {"bit_rate": (1e5, 4e6), "modulation": "MSK"}),
    ("D7W", {"bit_rate": (2e7, 3e8), "modulation": "64QAM", "roll_off": (0.1, 0.5)}),
    ("W7D", {"ofdm_subcarriers": 1200, "subcarrier_spacing": (7500, 60000)}),
]
USUAL_CLASSES = ("F3E", "A3E", "F1B", "F1D", "G1D")
VAGUE_HEADERS = {"M": "Audio", "D": "Dev", "baud": "Rate", "frequency_mhz": "Tx MHz"}
FIELD_OF_HEADER = {"M": "max_mod_freq", "D": "deviation"}


def uniform(salt, index=INDEX):
    """From 0 up to 1. Plain arithmetic, so that the files are the same under any version of polars."""
    mixed = index.cast(pl.UInt64) + salt * 7_919_000_003
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 0x9E3779B97F4A7C15):
        mixed = mixed.xor(mixed // 2**30) * pl.lit(factor, pl.UInt64)
    return (mixed // 2**11).cast(pl.Float64) / 2**53


def below(count, salt):
    return (uniform(salt) * count).cast(pl.Int64)


def parameter_sets(start, count, recipes, decimals):
    """Parameters, and the designator that they give."""
    frame = pl.select(index=pl.int_range(start, start + count)).with_columns(kind=INDEX % len(recipes))
    parts = []
    for kind, (symbols, ranges) in enumerate(recipes):
        values = {
            name: (span[0] + (span[1] - span[0]) * uniform(salt)).round(decimals)
            if isinstance(span, tuple)
            else pl.lit(span)
            for salt, (name, span) in enumerate(ranges.items(), 20)
        }
        parts.append(frame.filter(kind=kind).select("index", symbols=pl.lit(symbols), **values))
    sets = pl.concat(parts, how="diagonal_relaxed").sort("index").drop("index")
    known = sets.rename(FIELD_OF_HEADER).with_columns(pl.selectors.numeric().cast(pl.Float64))
    known = known.with_columns(
        full_class="symbols",
        family=pl.col("modulation").replace_strict({"MSK": "msk", "64QAM": "linear"}, default=None),
        order=pl.when(modulation="64QAM").then(64.0),
    )
    if "pulse_width_ns" in known.columns:
        known = known.with_columns(pulse_width=pl.col("pulse_width_ns") / 1e9)
    bounds = designator_table(pl.Series(["N0N"]), 0)["stated_hz", "agrees_from", "agrees_below"]
    results = evaluate(
        with_derived_fields(with_every_column(known))
        .join(bounds, how="cross")
        .with_columns(is_qam_link=False)
    )
    hertz = results["computed_hz"].fill_null(results["from_hz"] * 1.3)
    return sets.select((encode(pl.lit(hertz)) + pl.col("symbols")).alias("designator"), pl.exclude("symbols"))


def with_faults(register, share):
    """Six kinds of fault, on any parameter set."""
    kind = pl.when(uniform(1) < share).then(below(6, 2))
    deviation = pl.col("D").cast(pl.String).str.strip_suffix(".0")
    wider = DESIGNATOR.str.head(1).replace_strict({str(n): str((n + 3) % 9 + 1) for n in range(1, 10)})
    return register.with_columns(
        designator=pl.when(kind == 0)
        .then(DESIGNATOR.str.head(3) + "O" + DESIGNATOR.str.slice(4))
        .when(kind == 1)
        .then(None)
        .when(kind == 2)
        .then(DESIGNATOR.str.to_lowercase())
        .when(kind == 3)
        .then(wider + DESIGNATOR.str.slice(1))
        .when(kind == 4)
        .then(DESIGNATOR.str.replace("[HKM]", "G"))
        .otherwise(DESIGNATOR),
        D=pl.when(kind == 5).then(pl.lit("#REF!")).otherwise(deviation),
    )


def one_of(values, salt):
    return pl.lit(pl.Series(values)).gather(below(len(values), salt))


def as_regulators_publish(frame):
    """A few dozen designators, a system, clustered frequencies, no parameters, and a slip in 2,000 rows."""
    kinds = pl.DataFrame(
        [
            (system, code + symbols, mhz)
            for system, codes, bands in SYSTEMS
            for code in codes
            for symbols in ("G7W", "D7W", "G9W")
            for mhz in bands
        ],
        ["technology", "designator", "band"],
        orient="row",
    )
    rows = frame.hstack(kinds.gather(frame.select(below(kinds.height, 3)).to_series()))
    return rows.select(
        "technology",
        licence_id=pl.format("LIC-{}", INDEX // 6 + 10_000_000),
        licensee=pl.format("Mobile Network {}", below(12, 4)),
        site=pl.format("Mill Hill {}", below(9000, 5)),
        latitude=(uniform(6) * 30).round(6),
        longitude=(uniform(8) * 30).round(6),
        frequency_mhz=pl.col("band") + below(24, 7) * 2.5,
        designator=pl.when(uniform(1) < 0.0005).then(DESIGNATOR.str.replace("M", "K")).otherwise(DESIGNATOR),
    )


def normalised(count):
    """Emissions, their licences and a catalogue; and the same rows in one table."""
    catalogue = parameter_sets(0, PARAMETER_SETS, [r for r in RECIPES if r[0] in USUAL_CLASSES], 0)
    catalogue = catalogue.cast({pl.Float64: pl.Int64}).with_columns(model=pl.format("TRX-{}", pl.row_index()))
    licences = pl.select(index=pl.int_range(count // 10)).select(
        licence_id=pl.format("LIC-{}", INDEX + 10_000_000),
        licensee=pl.format("Harbour Radio Services {}", below(5000, 4)),
        status=pl.lit("live"),
        issued=(pl.date(2010, 1, 1) + pl.duration(days=below(5000, 6))).cast(pl.String),
    )
    frame = pl.select(index=pl.int_range(count)).with_columns(
        frequency_mhz=(4000 + below(200_000, 7) * 0.0125).round(4)
    )
    chosen = [
        table.gather(frame.select(below(table.height, salt)).to_series())
        for table, salt in ((licences, 9), (catalogue, 3))
    ]
    flat = frame.hstack(chosen[0]).hstack(chosen[1])
    flat = flat.with_columns(with_faults(flat, 0.01)["designator"]).drop("index")
    emissions = flat["licence_id", "model", "frequency_mhz", "designator"]
    return {"emissions": emissions, "licences": licences, "catalogue": catalogue.drop("designator")}, flat


def with_other_columns(rows, index):
    """Forty columns, of which five are needed. The last is often empty, and some names are quoted."""
    others = {
        **{f"code {n}": below(10 ** (1 + n % 9), 30 + n).cast(pl.String) for n in range(20)},
        **{f"day {n}": (pl.date(2010, 1, 1) + pl.duration(days=below(5000, 50 + n))) for n in range(4)},
        **{f"kind {n}": one_of(["Greenfield", "Rooftop", "Indoor", None], 60 + n) for n in range(6)},
        "address": pl.format("{} Mill Road{}", below(900, 70), one_of(["", " North", ", Box 2"], 71)),
        "remark": one_of([None, None, "Shared mast"], 72),
    }
    return rows.hstack(index.select(**others))


def small_lists(count):
    """74 lists in three layouts. Every tenth has no designators, and so is tried as a table to join."""
    frame = pl.select(index=pl.int_range(count))
    rows = as_regulators_publish(frame).drop("licence_id", "licensee")
    lists = [
        part.drop(["technology", "latitude", "longitude"][: number % 3])
        for number, part in enumerate(rows.iter_slices(count // 74))
    ]
    return [part.drop("designator") if number % 10 == 9 else part for number, part in enumerate(lists)], rows


def with_descriptions(rows, index):
    """The audio and the deviation in words, and no two texts alike."""
    figures = pl.format("{} Hz audio, {} Hz deviation, ", "M", "D").fill_null("")
    texts = rows.hstack(index).select(description=figures + pl.format("set no. {}", INDEX))
    return rows.drop("M").hstack(texts)


def register(kind, start, count):
    frame = pl.select(index=pl.int_range(start, start + count))
    if kind == "wide":
        return with_other_columns(as_regulators_publish(frame), frame)
    if kind == "published":
        return as_regulators_publish(frame)
    if kind in ("distinct", "heavy"):
        sets = parameter_sets(start, count, RECIPES, 3)
    else:
        sets = parameter_sets(0, PARAMETER_SETS, [r for r in RECIPES if r[0] in USUAL_CLASSES], 0)
        sets = sets.cast({pl.Float64: pl.Int64}).gather(frame.select(below(PARAMETER_SETS, 3)).to_series())
    town = "São João " if kind == "latin1" else "Mill Hill "
    rows = frame.select(
        "index",
        licence_id=pl.format("LIC-{}", INDEX + 10_000_000),
        holder=pl.format("Harbour Radio Services {}", below(5000, 4)),
        site=pl.format(town + "{}", below(9000, 5)),
        issued=(pl.date(2010, 1, 1) + pl.duration(days=below(5000, 6))).cast(pl.String),
        frequency_mhz=(4000 + below(200_000, 7) * 0.0125).round(4),
    ).hstack(sets)
    rows = with_faults(rows, FAULTY_SHARE.get(kind, 0.01))
    if kind in PHRASE_SHARE:
        phrase = pl.format(
            "{} {} of {}", one_of(PHRASES, 11), INDEX, one_of(["May", "the north office", "2019"], 12)
        )
        rows = rows.with_columns(
            designator=pl.when(uniform(10) < PHRASE_SHARE[kind]).then(phrase).otherwise(DESIGNATOR)
        )
    if kind == "heavy":
        rows = rows.rename({"designator": "designator 1"}).with_columns(
            rows["designator"].alias("designator 2")
        )
    rows = rows.drop("index")
    if kind == "guessed":
        rows = rows.rename(VAGUE_HEADERS)
    if kind == "described":
        rows = with_descriptions(rows, frame)
    if kind == "scattered":
        rows = rows.with_columns(pl.col("licence_id").str.pad_end(60, "X"))
    return rows if kind in ("distinct", "heavy") else rows.with_columns(status=pl.lit("live"))


def with_damage(text, lines):
    cuts = [text.index("\n", len(text) * n // (lines + 1)) for n in range(1, lines + 1)]
    return ',stray"cell'.join(text[start:end] for start, end in pairwise([0, *cuts, None]))


def write(path):
    kind, rows = path.stem.split("-")
    if kind == "dump":
        path.mkdir(exist_ok=True)
        for name, table in normalised(int(rows))[0].items():
            table.write_csv(path / f"{name}.csv")
        path.touch()
        return
    if kind == "lists":
        path.mkdir(exist_ok=True)
        for number, table in enumerate(small_lists(int(rows))[0]):
            table.write_csv(path / f"{number}.csv")
        path.touch()
        return
    if kind == "list":
        small_lists(int(rows))[1].write_csv(path)
        return
    if kind == "flat":
        normalised(int(rows))[1].write_csv(path)
        return
    if path.suffix == ".xlsx":
        frame = register(kind, 0, int(rows))
        if "D" not in frame.columns:
            xlsxturbo.df_to_xlsx(frame, path)
            return
        numbers = frame.with_columns(pl.col("D").cast(pl.Int64, strict=False))
        errors = (frame["D"] == "#REF!").arg_true()
        letter = chr(ord("A") + frame.columns.index("D"))
        xlsxturbo.df_to_xlsx(numbers, path, cells={f"{letter}{row + 2}": "#REF!" for row in errors})
        return
    if path.suffix == ".zip":
        plain = path.with_suffix(".csv")
        if not plain.exists():
            write(plain)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(plain, plain.name)
        return
    with path.open("wb") as file:
        for start in range(0, int(rows), CHUNK):
            text = register(kind, start, min(CHUNK, int(rows) - start)).write_csv(
                include_header=start == 0, quote_style="always" if kind == "quoted" else "necessary"
            )
            if kind in DAMAGED_LINES:
                text = with_damage(text, DAMAGED_LINES[kind])
            if kind == "stray":
                header, _, text = text.partition("\n") if start == 0 else ("", "", text)
                text = f"{header}\n".lstrip() + text.replace("\n", '"\n')
            file.write(text.encode("latin-1"))


if __name__ == "__main__":
    write(Path(sys.argv[1]))
