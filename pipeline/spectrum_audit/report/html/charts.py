"""Where the marks of the page's charts go. They are drawn when it is written, so that they need no script."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from spectrum_audit.results.inventory import PLOT_STEPS
from spectrum_audit.review.history import Run
from spectrum_schemas.verdicts import CHECKED

_MOST_POINTS = 2500
FRAME = {"width": 640, "height": 400, "left": 78, "right": 616, "top": 24, "bottom": 354}

Points = Counter[tuple[int, int, bool]]


def diamond(x: float, y: float, radius: float) -> str:
    """The path of a mark that can be told from a dot without colour."""
    return f"M{x:g} {y - radius:.1f}l{radius:g} {radius:g}l-{radius:g} {radius:g}l-{radius:g} -{radius:g}z"


def bars(counts: Mapping[str, int]) -> Iterator[tuple[str, float, float]]:
    """Each name with the start and the length of its bar, in per cent. Even the least can be seen."""
    shares = {name: max(count / sum(counts.values()), 0.005) for name, count in counts.items() if count}
    start = 0.0
    for name, share in shares.items():
        yield name, start, (length := 100 * share / sum(shares.values()))
        start += length


def decade(power: int) -> str:
    step = min(max(power // 3, 0), 3)
    return f"{10 ** (power - 3 * step):g} {('Hz', 'kHz', 'MHz', 'GHz')[step]}"


def _thin_out(points: Points) -> Points:
    """Merge neighbours until few enough remain."""
    thinned = points
    step = 1
    while len(thinned) > _MOST_POINTS:
        thinned = Counter()
        step = step * 2
        for (x, y, is_mismatch), count in points.items():
            thinned[round(x / step) * step, round(y / step) * step, is_mismatch] += count
    return thinned


def plot(points: Points) -> dict[str, list[tuple[object, ...]]]:
    """The `ticks` and `dots` of stated against recomputed bandwidth, on logarithmic scales."""
    steps = [step for x, y, _ in points for step in (x, y)]
    low = max(min(steps) // PLOT_STEPS, -4)
    high = min(max(steps) // PLOT_STEPS + 1, 13)
    high = max(high, low + 1)

    def along(power: float, start: str, end: str) -> float:
        return round(
            FRAME[start] + (FRAME[end] - FRAME[start]) * min(max((power - low) / (high - low), 0), 1), 1
        )

    def place(across: float, up: float) -> tuple[float, float]:
        return along(across, "left", "right"), along(up, "bottom", "top")

    dots = sorted(_thin_out(points).items(), key=lambda item: item[0][::-1])
    return {
        "ticks": [(*place(p, p), decade(p)) for p in range(low, high + 1, 1 + (high - low) // 10)],
        "dots": [
            (
                *place(x / PLOT_STEPS, y / PLOT_STEPS),
                round(3 + 1.5 * math.log10(count), 1),
                is_mismatch,
                count,
            )
            for (x, y, is_mismatch), count in dots
        ],
    }


_MOST_RUNS = 1000
TREND_FRAME = {"width": 480, "height": 190, "left": 62, "right": 468, "top": 12, "bottom": 164}


def trends(history: Sequence[Run]) -> Iterator[dict[str, list[tuple[object, ...]]]]:
    """The `ticks` and `dots` of the findings, the share cross-checked and the records, run by run."""
    runs = sorted(history, key=lambda run: datetime.fromisoformat(run["time"]).timestamp())[-_MOST_RUNS:]
    times = [datetime.fromisoformat(run["time"]) for run in runs]
    findings = [sum(run["rules"].values()) for run in runs]
    shares = [
        100 * sum(run["verdicts"].get(name, 0) for name in CHECKED) / (sum(run["verdicts"].values()) or 1)
        for run in runs
    ]
    records = [
        count if type(count := run.get("records")) is int and 0 <= count < 10**15 else 0 for run in runs
    ]
    yield _line(times, findings, _round_above(max(findings)), "{:,.0f}")
    yield _line(times, shares, 100, "{:.0f}%")
    yield _line(times, records, _round_above(max(records)), "{:,.0f}")


def _round_above(count: int) -> int:
    step: int = 2 * 10 ** max(len(str(count)) - 2, 0)
    return max(math.ceil(count / step), 1) * step


def _line(
    times: Sequence[datetime], values: Sequence[float], highest: float, label: str
) -> dict[str, list[tuple[object, ...]]]:
    def along(share: float, start: str, end: str) -> float:
        return round(TREND_FRAME[start] + (TREND_FRAME[end] - TREND_FRAME[start]) * share, 1)

    last = times[-1].timestamp()
    span = last - times[0].timestamp() or 1
    return {
        "ticks": [(along(share, "bottom", "top"), label.format(share * highest)) for share in (0, 0.5, 1)],
        "dots": [
            (
                along(1 - (last - time.timestamp()) / span, "left", "right"),
                along(value / highest, "bottom", "top"),
                f"{time:%Y-%m-%d}",
                label.format(value),
            )
            for time, value in zip(times, values, strict=True)
        ],
    }
