"""The manual's tables that come from the declarations."""

import typer

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.calculator.explanations import formula_classes, formula_needs, formula_variants
from spectrum_audit.calculator.frequency import band_in_words
from spectrum_audit.cli.app import app
from spectrum_audit.config.knowledge import countries, country, worldwide
from spectrum_audit.config.profiles import built_in_profiles
from spectrum_audit.normalise.ranges import range_in_words
from spectrum_audit.radio.lookup import Radio
from spectrum_audit.rules.causes import CAUSES
from spectrum_audit.rules.registry import RULES
from spectrum_audit.wording.counts import spans_in_words, width_text
from spectrum_schemas.fields import FIELDS
from spectrum_schemas.findings import Emissions, Findings
from spectrum_schemas.symbols import SYMBOLS
from spectrum_schemas.verdicts import VERDICTS
from spectrum_schemas.vocabulary import LANGUAGES


def table(headers, rows):
    lines = [headers, *([str(cell).replace("|", "\\|") for cell in row] for row in rows)]
    first, *rest = (f"| {' | '.join(line)} |" for line in lines)
    return "\n".join([first, "|" + "---|" * len(headers), *rest])


def fields():
    def measure(field):
        if not field.quantity:
            return "text"
        default = " (no default)" if field.needs_unit else ""
        return "; ".join(filter(None, [str(field.quantity) + default, range_in_words(field.valid)]))

    def names(field):
        sure, loose = (
            [n for t in tables for n in LANGUAGES["en"][t].get(field.name, ())]
            for tables in (["exact", "names"], ["loose"])
        )
        return "; ".join(filter(None, [", ".join(sure), loose and f"loosely {', '.join(loose)}"]))

    rows = ([f"`{f.name}`", f.symbol or "", f.meaning, measure(f), names(f)] for f in FIELDS.values())
    return table(
        ["Field", "Symbol", "Meaning", "Units, the default first; range", "Other English names"], rows
    )


def profiles():
    return table(
        ["Profile", "Register", "Built from"],
        ([f"`{p.name}`", p.title, p.basis] for p in built_in_profiles()),
    )


def _megahertz(spans):
    return ", ".join(f"{low / 1e6:,.9g}–{high / 1e6:,.9g}" for low, high in spans) or "any"


def _bands(bands):
    radio = Radio([], [])

    def use(band):
        is_own = band.sources.use and band.sources.use != band.sources.limit
        return (band.use or ", ".join(band.services)) + (f" ({band.sources.use})" if is_own else "")

    rows = ([_megahertz(b.ranges), use(b), band_in_words(b, radio)] for b in bands)
    return table(["MHz", "Use or service", "Rule"], rows)


def worldwide_bands():
    return _bands(worldwide().bands)


def national_bands():
    return "\n\n".join(f"### {c.title} (`{c.name}`)\n\n{_bands(c.bands)}" for c in map(country, countries()))


def standard_emissions():
    rows = (
        [e.use, " ".join(e.codes), " ".join(e.classes), _megahertz(e.ranges), e.source or "model-compiled"]
        for e in worldwide().standard_emissions
    )
    return table(["Use", "Codes", "Classes", "MHz", "Source"], rows)


def usual_widths():
    rows = (
        [e.use, " ".join(e.classes), _megahertz(e.ranges), spans_in_words(e.widths) or "none", e.doubt]
        for e in worldwide().usual_widths
    )
    return table(["Use", "Classes", "MHz", "Widths", "`doubt`"], rows)


def systems():
    rows = (
        [
            s.name,
            ", ".join(s.other_names),
            "; ".join(
                [
                    spans_in_words(s.ranges_hz),
                    *(f"from {width_text(f)} also {spans_in_words([r])}" for f, r in s.higher),
                ]
            ),
            s.defined_in,
        ]
        for s in worldwide().systems
    )
    return table(["System", "Other names", "Necessary bandwidth", "Defined in"], rows)


def verdicts():
    return table(["Verdict", "Meaning"], ([f"`{name}`", text] for name, text in VERDICTS.items()))


def causes():
    return table(["Cause", "Meaning"], ([f"`{name}`", text] for name, text in CAUSES.items()))


def rules():
    return "\n\n".join(
        f"## {r.name}\n\n**{r.severity.capitalize()}.** {r.summary}. {r.why}\n\n"
        + "\n".join(["```text", *r.example.lines("Faulty: ", "Right:  "), "```\n\n"])
        + f"{r.action} Source: {r.source}."
        for r in RULES.values()
    )


def symbols():
    rows = (
        [f"{s.ordinal}: {s.subject}", "; ".join(f"`{c}` {text}" for c, text in s.meanings.items())]
        for s in SYMBOLS
    )
    return table(["Symbol", "Values"], rows)


def formulas():
    rows = (
        [f"`{f.name}`", "<br>".join(formula_variants(f)), formula_classes(f), formula_needs(f)]
        for f in FORMULAS.values()
    )
    return table(["Formula", "Necessary bandwidth", "Classes (x is any symbol)", "Needs"], rows)


def options():
    parameters = typer.main.get_command(app).commands["run"].params
    rows = (
        [f"`{' '.join([', '.join(p.opts), p.metavar or '']).strip()}`", p.help]
        for p in parameters
        if p.opts[0][0] == "-"
    )
    return table(["Option", "Meaning"], rows)


def columns(model):
    return table(
        ["Column", "Meaning"], ([f"`{name}`", c.description] for name, c in model.to_schema().columns.items())
    )


def findings():
    return columns(Findings)


def emissions():
    return columns(Emissions)
