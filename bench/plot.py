"""Time against size, on logarithmic axes, as SVG."""
import math
from pathlib import Path

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 720, 400, 70, 520, 40, 350
COLOURS = {"partial": "#0072b2", "fly": "#009e73", "Spin": "#d55e00"}


def write(curves: dict[str, list[tuple[int, float]]], path: Path) -> None:
    """Each curve is named `FAMILY, METHOD`."""
    def x(size: float) -> float:
        return LEFT + (RIGHT - LEFT) * (math.log10(size) - 1) / 2

    def y(seconds: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (math.log10(seconds) + 2) / 5

    def text(left: float, top: float, words: str, anchor: str = "middle") -> str:
        return f'<text x="{left:.0f}" y="{top:.0f}" text-anchor="{anchor}">{words}</text>'

    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>', text((LEFT + RIGHT) / 2, 22, "Time to prove deadlock freedom"),
             text((LEFT + RIGHT) / 2, HEIGHT - 10, "cyclers or philosophers")]
    for size in (10, 20, 50, 100, 200, 500, 1000):
        parts += [f'<path d="M{x(size):.0f} {TOP}V{BOTTOM}" stroke="#ddd"/>', text(x(size), BOTTOM + 18, str(size))]
    for seconds in (0.01, 0.1, 1, 10, 100, 1000):
        parts += [f'<path d="M{LEFT} {y(seconds):.0f}H{RIGHT}" stroke="#ddd"/>', text(LEFT - 8, y(seconds) + 4, f"{seconds} s", "end")]
    for rank, (name, points) in enumerate(sorted(curves.items())):
        family, method = name.split(", ")
        dashes = ' stroke-dasharray="6 3"' if family == "scheduler" else ""
        style, level = f'fill="none" stroke="{COLOURS[method]}" stroke-width="2"{dashes}', TOP + 10 + 22 * rank
        parts.append(f'<polyline points="{" ".join(f"{x(size):.0f},{y(seconds):.0f}" for size, seconds in points)}" {style}/>')
        parts += [f'<circle cx="{x(size):.0f}" cy="{y(seconds):.0f}" r="3" fill="{COLOURS[method]}"/>' for size, seconds in points]
        parts += [f'<path d="M{RIGHT + 15} {level}h28" {style}/>', text(RIGHT + 50, level + 4, name, "start")]
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" font-size="13">'
    path.write_text("\n".join([opening, *parts, "</svg>\n"]))
