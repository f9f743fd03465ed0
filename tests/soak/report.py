"""The soak's samples: whether they are flat, and their chart."""

import statistics
from typing import Callable, NamedTuple


class Sample(NamedTuple):
    seconds: float
    per_second: float
    per_cpu_second: float
    memory: float  # these two are the most megabytes since the sample before
    disk: float


class Measure(NamedTuple):
    field: str
    title: str
    summary: Callable
    is_flat: Callable


# Others on the machine disturb the wall clock most. Disk goes up and down in segments of 4 MB.
MEASURES = [
    Measure("per_second", "Transactions a second", statistics.median, lambda early, late: late > 0.6 * early),
    Measure("per_cpu_second", "Transactions a CPU second", statistics.median, lambda early, late: late > 0.8 * early),
    Measure("memory", "Shared memory, MB", max, lambda early, late: late <= 1.1 * early + 4),
    Measure("disk", "Files, MB", max, lambda early, late: late <= 1.2 * early + 8),
]

WIDTH, PANEL_HEIGHT, LEFT, RIGHT, ABOVE, BELOW = 720, 130, 70, 20, 30, 24


def judge(samples):
    """Compares the last quarter with the second, since the first warms up. Gives a line and a verdict for each."""
    quarter = len(samples) // 4
    for measure in MEASURES:
        values = [getattr(sample, measure.field) for sample in samples]
        early, late = measure.summary(values[quarter:2 * quarter]), measure.summary(values[-quarter:])
        line = f"{measure.title}: {early:,.0f} in the second quarter, {late:,.0f} in the last"
        yield line, measure.is_flat(early, late)


def panel(samples, measure, top):
    values = [getattr(sample, measure.field) for sample in samples]
    ceiling = float(f"{max(values) * 1.15 + 1:.2g}")
    duration = samples[-1].seconds
    bottom = top + PANEL_HEIGHT - BELOW
    yield f'<text x="{LEFT}" y="{top + ABOVE - 10}" font-weight="bold">{measure.title}</text>'
    for share in (0, 0.5, 1):
        y = bottom - share * (PANEL_HEIGHT - ABOVE - BELOW)
        yield f'<line x1="{LEFT}" x2="{WIDTH - RIGHT}" y1="{y}" y2="{y}" stroke="#ddd"/>'
        yield f'<text x="{LEFT - 6}" y="{y + 4}" text-anchor="end">{share * ceiling:,.0f}</text>'
    for share in (0, 0.25, 0.5, 0.75, 1):
        x = LEFT + share * (WIDTH - LEFT - RIGHT)
        yield f'<text x="{x}" y="{bottom + 15}" text-anchor="middle">{share * duration / 60:.3g} min</text>'
    points = " ".join(f"{LEFT + sample.seconds / duration * (WIDTH - LEFT - RIGHT):.1f},"
                      f"{bottom - value / ceiling * (PANEL_HEIGHT - ABOVE - BELOW):.1f}"
                      for sample, value in zip(samples, values))
    yield f'<polyline points="{points}" fill="none" stroke="#1f6fb2" stroke-width="1.5"/>'


def chart(samples):
    height = PANEL_HEIGHT * len(MEASURES)
    lines = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH + RIGHT}" height="{height}" '
             'font-family="sans-serif" font-size="12" fill="#333">',
             '<rect width="100%" height="100%" fill="white"/>']
    for number, measure in enumerate(MEASURES):
        lines += panel(samples, measure, number * PANEL_HEIGHT)
    return "\n".join(lines + ["</svg>\n"])
