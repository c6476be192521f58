"""How large a report.html is, how soon it shows, and how smoothly its Gantt chart scrolls.

python -m benchmarks.page out/report.html
"""

import json
import statistics
import sys
from pathlib import Path

from benchmarks.browser import LAPTOP, chromium

FRAMES = 300
PIXELS_A_FRAME = 120  # a fast flick: five rows in every frame
SLOW_FRAME_MS = 1.5 * 1000 / 60

# The time from the start of navigation until the frame that holds the first pairing has been painted.
_WATCH_FOR_ROWS = """
    window.shown = new Promise((resolve) => {
      const look = () => document.querySelector(".timeline-row")
        ? requestAnimationFrame(() => setTimeout(() => resolve(performance.now())))
        : requestAnimationFrame(look);
      look();
    });"""
_SCROLL = """async ([frames, step]) => {
      const view = document.querySelector(".timeline-view"), lengths = [];
      const nextFrame = () => new Promise(requestAnimationFrame);
      let before = await nextFrame();
      while (lengths.length < frames) {
        const top = view.scrollTop;
        view.scrollTop += step;
        if (view.scrollTop === top) step = -step;
        const now = await nextFrame();
        lengths.push(now - before);
        before = now;
      }
      return lengths;
    }"""


def run(report_html: Path) -> dict[str, float]:
    """Measured in headless Chromium with no GPU, at 1366 x 768. A smooth frame takes 16.7 ms."""
    with chromium() as browser:
        page = browser.new_page(viewport=LAPTOP, offline=True)
        page.add_init_script(_WATCH_FOR_ROWS)
        page.goto(report_html.resolve().as_uri())
        page.locator(".timeline-row").first.wait_for()
        pairings = page.evaluate("() => PAIRINGS.length")
        shown = page.evaluate("() => window.shown")
        frames = page.evaluate(_SCROLL, [FRAMES, PIXELS_A_FRAME])
    return {
        "bytes": report_html.stat().st_size,
        "pairings": int(pairings or 0),
        "shown_ms": round(shown),
        "median_frame_ms": round(statistics.median(frames), 1),
        "p95_frame_ms": round(statistics.quantiles(frames, n=20)[-1], 1),
        "worst_frame_ms": round(max(frames), 1),
        "slow_frame_share": round(sum(length > SLOW_FRAME_MS for length in frames) / len(frames), 3),
    }


if __name__ == "__main__":
    print(json.dumps(run(Path(sys.argv[1])), indent=2))
