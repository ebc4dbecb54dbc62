"""How much of a swarm of dykes is traced, and how long that takes beside the tilt."""

import numpy as np

import geocore
from tests.benchmarks.measure import best_in_turn, show
from tests.geocore.depth.dykes import CELL, shares, swarm

SWARMS = {
    "Crossing at 80°, noise of 15% of the weak dykes": {},
    "Noise as strong as the weak dykes": {"noise": 1},
    "Crossing at 30°": {"strikes": (30, 60)},
    "Twice as dense": {"count": 8},
    "Twice as dense, at 60°, three cells deep": {"count": 8, "strikes": (30, 90), "depth": 3},
}


def afresh(work, grid):
    """The work on a copy, so that the edges are predicted again."""
    return lambda: work(grid.with_values(grid.values.copy()))


def main():
    for title, ground in SWARMS.items():
        results = []
        for seed in range(100, 110):
            grid, truth = swarm(seed, **ground)
            lines = geocore.lineaments(grid).features
            results.append(shares([np.array(f.vertices) @ (1, 1j) / CELL for f in lines], truth))
        worst = np.min(results, axis=0)
        show(title, "{:.0%} traced, {:.0%} real".format(*worst), "85%", worst.min() >= 0.85)
    large = swarm(0, size=2000, count=25)[0]
    works = (afresh(work, large) for work in (geocore.tilt, geocore.lineaments))
    tilt, traced = best_in_turn(*works, repeats=4)
    show("2000×2000 nodes, against the tilt", f"{traced / tilt:.1f}", "5", traced < 5 * tilt)


if __name__ == "__main__":
    main()
