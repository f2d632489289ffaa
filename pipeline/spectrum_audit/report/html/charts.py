"""The page's charts, drawn when it is written so that they need no script."""

import math
from collections import Counter
from collections.abc import Mapping

from spectrum_audit.engine.tally import PLOT_STEPS
from spectrum_audit.report.html.markup import Markup, join, tag
from spectrum_schemas.findings import VERDICTS

_WIDTH, _HEIGHT, _LEFT, _BOTTOM, _MARGIN = 640, 400, 78, 46, 24
_MOST_POINTS = 2500


def percent(count: int, total: int) -> str:
    """Never 0% or 100% unless it is exactly that."""
    share = 100 * count / total if total else 0
    return "<1%" if 0 < share < 1 else ">99%" if 99 < share < 100 else f"{share:.0f}%"


def coverage(verdicts: Mapping[str, int]) -> Markup:
    total, start, bars = sum(verdicts.values()), 0.0, []
    shares = {verdict: max(count / total, 0.005) for verdict, count in verdicts.items() if count}
    for verdict, share in shares.items():
        length = 100 * share / sum(shares.values())
        title = tag("title", f"{verdict}: {verdicts[verdict]:,}")
        bars.append(tag(f"rect.{verdict}", title, x=f"{start:.2f}%", width=f"{length:.2f}%", height="100%"))
        start += length
    legend = (
        tag(
            f"li.{verdict}",
            tag("b", verdicts[verdict]),
            tag("span.name", f" {verdict} "),
            tag("span.muted", percent(verdicts[verdict], total)),
            tag("small", meaning),
        )
        for verdict, meaning in VERDICTS.items()
    )
    return join(
        [tag("svg.coverage", *bars, role="img", aria_label="Emissions by verdict"), tag("ul.legend", *legend)]
    )


def bar(count: int, most: int, severity: str) -> Markup:
    return tag(
        "svg.bar", tag(f"rect.{severity}", width=f"{max(100 * count / most, 2):.1f}%", height="100%", rx=2)
    )


def _decade(power: int) -> str:
    step = min(max(power // 3, 0), 3)
    return f"{10 ** (power - 3 * step):g} {('Hz', 'kHz', 'MHz', 'GHz')[step]}"


def _thinned(points: Counter[tuple[int, int, bool]]) -> Counter[tuple[int, int, bool]]:
    """Merge neighbours until few enough remain."""
    thinned, step = points, 1
    while len(thinned) > _MOST_POINTS:
        thinned, step = Counter(), step * 2
        for (x, y, is_mismatch), count in points.items():
            thinned[round(x / step) * step, round(y / step) * step, is_mismatch] += count
    return thinned


def plot(points: Counter[tuple[int, int, bool]]) -> Markup:
    """Stated against recomputed bandwidth, on logarithmic scales."""
    steps = [step for x, y, _ in points for step in (x, y)]
    low, high = max(min(steps) // PLOT_STEPS, -4), min(max(steps) // PLOT_STEPS + 1, 13)
    high = max(high, low + 1)
    right, bottom = _WIDTH - _MARGIN, _HEIGHT - _BOTTOM

    def along(power: float, start: int, end: int) -> str:
        return f"{start + (end - start) * min(max((power - low) / (high - low), 0), 1):.1f}"

    marks = []
    for power in range(low, high + 1, 1 + (high - low) // 10):
        x, y = along(power, _LEFT, right), along(power, bottom, _MARGIN)
        marks += [
            tag("line.grid", x1=x, x2=x, y1=_MARGIN, y2=bottom),
            tag("line.grid", x1=_LEFT, x2=right, y1=y, y2=y),
            tag("text", _decade(power), x=x, y=bottom + 17, text_anchor="middle"),
            tag("text", _decade(power), x=_LEFT - 8, y=y, dy=4, text_anchor="end"),
        ]
    marks.append(tag("line.diagonal", x1=_LEFT, y1=bottom, x2=right, y2=_MARGIN))
    for (across, up, is_mismatch), count in sorted(_thinned(points).items(), key=lambda item: item[0][::-1]):
        marks.append(
            tag(
                f"circle.{'mismatch' if is_mismatch else 'verified'}",
                tag("title", count),
                cx=along(across / PLOT_STEPS, _LEFT, right),
                cy=along(up / PLOT_STEPS, bottom, _MARGIN),
                r=f"{3 + 1.5 * math.log10(count):.1f}",
            )
        )
    middle = (bottom + _MARGIN) // 2
    marks += [
        tag(
            "text.axis",
            "Stated in the designator",
            x=(_LEFT + right) // 2,
            y=_HEIGHT - 6,
            text_anchor="middle",
        ),
        tag(
            "text.axis",
            "Recomputed or stored",
            transform=f"translate(13 {middle}) rotate(-90)",
            text_anchor="middle",
        ),
    ]
    label = "Stated against recomputed bandwidth"
    return tag("svg.plot", *marks, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=label)
