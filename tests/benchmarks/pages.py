"""Printed pages: true scale on the rendered PDF, and the cost of A0 at 300 dpi."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from geocore.render.look import StyledGrid
from geocore.render.pages.output import write_page
from geocore.render.pages.request import Map, PageRequest
from tests.benchmarks.measure import in_own_process, peak_bytes, show
from tests.benchmarks.sun import survey
from tests.geocore.render.pages.paper import pixels_of, red_millimetres, square


def a0(path):
    """The time, peak memory and longest wait of another thread while a full page is written."""
    grid = survey(3000)
    grid = grid.with_values(grid.values[:2100])
    page_request = PageRequest(
        (Map.of(StyledGrid(grid), contours=True),), paper="A0", scale=100_000
    )
    start = last = time.perf_counter()
    stall = 0.0
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(write_page, page_request, path)
        while not job.done():
            time.sleep(0.002)
            stall, last = max(stall, time.perf_counter() - last), time.perf_counter()
        job.result()
    return last - start, peak_bytes(), stall


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "map.pdf")
        write_page(PageRequest((Map.of(square()),), scale=50_000), path)
        sides = red_millimetres(pixels_of(path, 300), 300)
        true = all(abs(side - 200) <= 0.5 for side in sides)
        show("10 km at 1:50,000", "{:.2f} by {:.2f} mm".format(*sides), "200 ± 0.5 mm", true)
        times = {}
        for kind in ("pdf", "svg", "png", "tif"):
            seconds, peak, stall = in_own_process(a0, path.with_suffix(f".{kind}"))
            measured = f"{seconds:.0f} s, {peak / 1e9:.2f} GB, longest stall {stall * 1e3:.0f} ms"
            times[kind] = seconds
            met = peak < 2e9 and stall < 0.1
            show(f"A0 at 300 dpi as {kind.upper()}", measured, "2 GB, 100 ms", met)
        ratio = times["pdf"] / times["png"]
        show("The PDF against the PNG", f"{ratio:.2f} times as long", "1", ratio <= 1)


if __name__ == "__main__":
    main()
