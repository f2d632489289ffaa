"""The page's sections."""

from collections.abc import Iterator
from typing import Any

from spectrum_audit.engine.result import Input, Result
from spectrum_audit.printable import visible
from spectrum_audit.report import phrases
from spectrum_audit.report.html import charts
from spectrum_audit.report.html.markup import Markup, join, table, tag
from spectrum_audit.report.views import Views, sample
from spectrum_audit.rules.catalogue import RULES
from spectrum_audit.settings import SEVERITIES
from spectrum_audit.wording import counted, listed

_MOST_VALUES = 8
_MOST_ROWS = 100
_MOST_INPUTS = 40


def _capped(shown: int, total: int, where: str = "The JSON report holds them all.") -> Markup | None:
    return tag("p.muted", f"Showing {shown:,} of {total:,}. {where}") if total > shown else None


def _rule_link(rule: str) -> Markup:
    return tag("a", rule, href="#findings", data_rule=rule)


def _first_steps(views: Views) -> Iterator[Markup]:
    result = views.result
    safe = int(views.groups.filter("safe")["count"].sum())
    urgent = [count for count in result.rule_counts if count.new]
    if urgent:
        first = urgent[0]
        amount = counted(first.new, "finding" if result.resolved is None else "new finding")
        action = RULES[first.rule].plain_action
        yield tag("li", f"Start with the {amount} of ", _rule_link(first.rule), ". ", action)
    if safe:
        at_least = "At least " * (views.group_count > views.groups.height)
        yield tag(
            "li",
            f"{at_least}{counted(safe, 'finding')} can be corrected safely by ",
            tag("code", "audit fix"),
            ".",
        )
    if kind := next((kind for kind in result.unchecked if kind.missing), None):
        link = tag("a", counted(kind.total, "more emission"), href="#unchecked")
        yield tag(
            "li", "Filling in ", tag("code", phrases.needs_phrase(kind)), " would let ", link, " be checked."
        )


def headline(views: Views) -> Markup:
    result, summary = views.result, views.result.summary
    gravest = next((level for level in SEVERITIES if summary.severities[level]), "clean")
    checked = summary.emissions - summary.verdicts["unchecked"] - summary.verdicts["invalid"]
    compared = f"{charts.percent(checked, summary.emissions)} could be cross-checked."
    baseline = phrases.baseline_phrase(result)
    steps = list(_first_steps(views))
    return tag(
        f"section.headline.{gravest}",
        tag(
            "div",
            tag("h2", phrases.findings_phrase(result)),
            tag("p", f"{phrases.size_phrase(result)}. ", compared if summary.emissions else None),
            tag("p", tag("b", f"Against the baseline: {baseline}.")) if baseline else None,
        ),
        tag("div", tag("h3", "What to do first"), tag("ol", *steps)) if steps else None,
    )


def _value(group: dict[str, Any]) -> Markup:
    if not group["value"]:
        return tag("span.muted", "empty")
    column = (
        tag("span.muted", f" in {visible(group['column'], 16)}") if phrases.is_of_parameter(group) else None
    )
    return join([tag("code", visible(group["value"], 16)), column])


def _correction(group: dict[str, Any]) -> Markup:
    if not group["suggestion"]:
        return tag("span.muted", group["cause"] if group["cause"] != "unexplained" else None)
    return join(
        [
            tag("code", group["suggestion"]),
            " ",
            tag("span.chip.safe", "safe") if group["safe"] else tag("span.chip", "review"),
        ]
    )


def overview(views: Views) -> Markup:
    result = views.result
    verdicts = tag("section", tag("h2", "Verdicts"), charts.coverage(result.summary.verdicts))
    if not result.rule_counts:
        return verdicts
    most, has_baseline = max(count.total for count in result.rule_counts), result.resolved is not None
    rules = (
        [
            _rule_link(c.rule),
            tag(f"span.chip.{c.severity}", c.severity),
            c.total,
            *[c.new] * has_baseline,
            charts.bar(c.total, most, c.severity),
        ]
        for c in result.rule_counts
    )
    groups = views.groups.head(_MOST_VALUES).to_dicts()
    values = ([_value(g), g["count"], _correction(g), tag("span.muted", g["rule"])] for g in groups)
    return join(
        [
            verdicts,
            tag(
                "div.pair",
                tag(
                    "section.compact",
                    tag("h2", "Findings by rule"),
                    table(["Rule", "Severity", "#Count", *["#New"] * has_baseline, ""], rules),
                ),
                tag(
                    "section.compact",
                    tag("h2", "Commonest faulty values"),
                    table(["Value", "#Count", "Correction", "Rule"], values),
                    _capped(len(groups), views.group_count, "The xlsx report groups many more."),
                ),
            ),
        ]
    )


def comparison(result: Result) -> Markup:
    heading = tag("h2", "Stated against recomputed bandwidth")
    if not result.tally.points:
        return tag("section", heading, tag("p.muted", "No emission had a bandwidth to compare with."))
    key = tag(
        "div",
        tag(
            "p",
            "Each dot is a designator's bandwidth against the one recomputed from its "
            "parameters, or stored beside it.",
        ),
        tag(
            "ul.legend.stacked",
            tag("li.verified", tag("span.name", "Agrees"), tag("small", "On or near the diagonal.")),
            tag(
                "li.mismatch",
                tag("span.name", "Mismatch"),
                tag(
                    "small",
                    "Above the diagonal, the designator claims too little; below it, too "
                    "much. Three decades away is a slip of the unit.",
                ),
            ),
        ),
        tag("p.muted", "A larger dot stands for more emissions."),
    )
    return tag("section", heading, tag("div.figure", charts.plot(result.tally.points), key))


def resolved(result: Result) -> Markup | None:
    if result.resolved is None or not result.resolved.height:
        return None
    shown = sample(result.resolved, _MOST_ROWS).to_dicts()
    rows = (
        [visible(f["licence_id"] or "", 60), f["rule"], tag("code", f["value"]), phrases.place(f)]
        for f in shown
    )
    listing = table(["Licence", "Rule", "Value", "Was at"], rows)
    return tag(
        "section",
        tag("h2", "Resolved since the baseline"),
        listing,
        _capped(len(shown), result.resolved.height),
    )


def unchecked(result: Result) -> Markup:
    kinds = result.unchecked[:_MOST_ROWS]
    rows = ([kind.total, phrases.classes_phrase(kind, 12), phrases.needs_phrase(kind)] for kind in kinds)
    body = [
        tag(
            "p",
            "These designators are well formed, but the register holds nothing to "
            "compare them with. That is not a fault.",
        ),
        table(["#Emissions", "Classes", "Fields that would allow a check"], rows),
        _capped(len(kinds), len(result.unchecked)),
    ]
    nothing = tag("p.muted", "Every emission that could be read was checked.")
    return tag("section", tag("h2", "Not checked"), *(body if kinds else [nothing]), id="unchecked")


def _facts(facts: dict[str, object]) -> Markup:
    return tag("dl", *(join([tag("dt", name), tag("dd", value)]) for name, value in facts.items() if value))


def _input(item: Input) -> Markup:
    facts: dict[str, object] = {
        "Records": f"{item.records:,}",
        "Read as": ", ".join(
            filter(None, (item.format, item.encoding, item.delimiter and f"separated by {item.delimiter!r}"))
        ),
        "Profile": item.profile,
        "SHA-256": item.sha256 and tag("code", item.sha256),
        "Not used": listed(item.unused_columns, 30),
        "Notes": item.notes and tag("ul", *(tag("li", note) for note in item.notes[:20])),
    }
    columns = (
        [tag("code", field), header, item.units.get(field)]
        for field, header in list(item.columns.items())[:60]
    )
    return join(
        [
            tag("h3", item.label),
            tag("div.pair", _facts(facts), tag("div.compact", table(["Field", "Column", "Unit"], columns))),
        ]
    )


def provenance(result: Result) -> Markup:
    settings = {
        name: listed(value, 20) if isinstance(value, list) else value and str(value)
        for name, value in phrases.settings_record(result).items()
    }
    shown = result.inputs[:_MOST_INPUTS]
    return tag(
        "section",
        tag("h2", "Inputs and settings"),
        *map(_input, shown),
        _capped(len(shown), len(result.inputs)),
        tag("h3", "Settings"),
        _facts({**settings, "tolerance": f"{result.settings.tolerance:g}%"}),
    )
