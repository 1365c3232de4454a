"""The times of the races, as bars in SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

WIDTH, LABELS, LONGEST, LINE = 760, 250, 440, 20


@dataclass(frozen=True)
class Bar:
    group: str
    name: str
    seconds: float


def colour_of(bar: Bar) -> str:
    return "#0072b2" if bar.name.startswith("spx") else "#9aa0a6"


def draw_chart(bars: Sequence[Bar]) -> str:
    """Each group has its own scale, which starts at zero."""
    parts, y = [], 0
    for group in dict.fromkeys(bar.group for bar in bars):
        members = sorted((bar for bar in bars if bar.group == group), key=lambda bar: bar.seconds)
        y += LINE + 10
        parts.append(f'<text x="10" y="{y}" font-weight="bold">{escape(group)}</text>')
        for bar in members:
            y += LINE
            length = LONGEST * bar.seconds / members[-1].seconds
            parts.append(
                f'<text x="{LABELS - 8}" y="{y}" text-anchor="end">{escape(bar.name)}</text>'
                f'<rect x="{LABELS}" y="{y - 12}" width="{length:.1f}" height="15"'
                f' fill="{colour_of(bar)}"/>'
                f'<text x="{LABELS + length + 6:.1f}" y="{y}">{bar.seconds:.2f} s</text>'
            )
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y + LINE}"'
            ' font-family="sans-serif" font-size="13">',
            "<title>Wall time of spx and its peers; shorter is better</title>",
            '<rect width="100%" height="100%" fill="#fff"/>',
            *parts,
            "</svg>\n",
        ]
    )
