"""Two plots, as SVG: every tool's size against its search time, and time against hits."""

import math
from xml.sax.saxutils import escape

import peers
from patterns import Patterns
from searching import grep, typical
from timing import duration, megabytes, row

OURS, THEIRS = "#c2410c", "#475569"
LEFT, RIGHT, TOP, BOTTOM = 80, 690, 50, 370


class Plot:
    """Time on a logarithmic scale, against something else."""

    def __init__(self, title, across, ticks, scale, times):
        self.scale = scale
        self.ends = scale(ticks[0]), scale(ticks[-1])
        self.decades = math.floor(math.log10(min(times))), math.ceil(math.log10(max(times)))
        self.parts = ['<rect width="740" height="420" fill="white"/>']
        self.text(LEFT, 28, title, "black", 'font-size="16"')
        self.text((LEFT + RIGHT) / 2, 408, across, THEIRS, 'text-anchor="middle"')
        for tick in ticks:
            self.line([(self.x(tick), TOP), (self.x(tick), BOTTOM)], "#e2e8f0")
            self.text(self.x(tick), BOTTOM + 18, f"{tick:,}", THEIRS, 'text-anchor="middle"')
        for decade in range(self.decades[0], self.decades[1] + 1):
            y = self.y(10 ** decade)
            self.line([(LEFT, y), (RIGHT, y)], "#e2e8f0")
            self.text(LEFT - 8, y + 4, duration(10 ** decade), THEIRS, 'text-anchor="end"')

    def x(self, value):
        low, high = self.ends
        return LEFT + (RIGHT - LEFT) * (self.scale(value) - low) / (high - low)

    def y(self, seconds):
        low, high = self.decades
        return BOTTOM - (BOTTOM - TOP) * (math.log10(seconds) - low) / (high - low)

    def text(self, x, y, words, colour, style=""):
        self.parts.append(
            f'<text x="{x:.0f}" y="{y:.0f}" fill="{colour}" {style}>{escape(words)}</text>')

    def line(self, points, colour, width=1):
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        self.parts.append(
            f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>')

    def dot(self, x, y, colour):
        self.parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="{colour}"/>')

    def save(self, path):
        path.write_text('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 740 420" '
                        'font-family="sans-serif" font-size="13">\n' +
                        "\n".join(self.parts) + "\n</svg>\n")


def tools(bench):
    rare = Patterns(bench).near(10, 9)
    points = {"tally": (bench.archive.stat().st_size,
                        typical(bench, [grep(bench, word) for word in rare]))}
    for name in peers.installed():
        points[peers.PEERS[name].label] = (peers.archive(bench, name).stat().st_size,
                                           bench.seconds(peers.search(bench, name, rare[0])))
        if rare[0].encode() not in bench.output.read_bytes():
            raise SystemExit(f"{name} did not find {rare[0]}")
    draw_tools(bench, points)


def draw_tools(bench, points):
    smallest = min(size for size, _ in points.values()) / 1e6
    largest = max(size for size, _ in points.values()) / 1e6
    step = max(10 ** math.floor(math.log10(largest)) // 2, 1)
    plot = Plot(f"Finding a rare word in {megabytes(bench.content_bytes())} ({bench.tree.name})",
                "archive size, MB",
                list(range(int(smallest // step) * step, int(largest * 1.05) + step + 1, step)),
                float, [seconds for _, seconds in points.values()])
    labelled = []
    for label, (size, seconds) in sorted(points.items(), key=lambda item: -item[1][1]):
        row("size; rare search", "", label, f"{megabytes(size)}; {duration(seconds)}", "")
        colour = OURS if label == "tally" else THEIRS
        x, y = plot.x(size / 1e6), plot.y(seconds)
        plot.dot(x, y, colour)
        if any(0 < other_x - x < 20 and abs(other_y - y) < 10 for other_x, other_y in labelled):
            plot.text(x - 8, y + 4, label, colour, 'text-anchor="end"')
            continue
        y = max([y] + [below + 14 for near, below in labelled if abs(near - x) < 90])
        labelled.append((x, y))
        plot.text(x + 8, y + 4, label, colour)
    plot.save(bench.plots / "size-and-search.svg")


def hits(bench):
    patterns = Patterns(bench)
    groups = [patterns.near(count, 3) for count in (1, 10, 100, 1000, 3000, 10_000, 30_000, 10**5,
                                                    10**6)]
    counts = [sorted(patterns.counts[word] for word in words)[1] for words in groups]
    series = {
        "tally grep": [typical(bench, [grep(bench, w) for w in words]) for words in groups],
        "zstd -dc | rg": [bench.seconds(peers.search(bench, "zstd", w[0])) for w in groups],
        "rg on the tree": [bench.seconds(["rg", "-uu", "-n", w[0], str(bench.tree)])
                           for w in groups],
    }
    decades = range(math.ceil(math.log10(max(max(counts), 2))) + 1)
    plot = Plot(f"Search time in {megabytes(bench.content_bytes())} ({bench.tree.name})", "hits",
                [10 ** decade for decade in decades], math.log10, sum(series.values(), []))
    for label, times in series.items():
        colour = OURS if label.startswith("tally") else THEIRS
        points = sorted((plot.x(count), plot.y(seconds)) for count, seconds in zip(counts, times))
        plot.line(points, colour, 2)
        for x, y in points:
            plot.dot(x, y, colour)
        plot.text(points[1][0] + 10, points[1][1] + 20, label, colour)
    plot.save(bench.plots / "search-and-hits.svg")
