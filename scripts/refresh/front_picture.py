"""Draw the picture on the front page: python -m scripts.refresh.front_picture"""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from scipy import stats

from helpers import plots
from helpers._inputs import Floats
from helpers._pictures import sharp_png

from ..notebooks import BOOK

PICTURE = BOOK / "_static" / "front.png"

_DRAWS = 6000
_THREADS = 150
_LOW, _HIGH = -4.2, 4.2
_GRID = np.linspace(_LOW, _HIGH, 2001)
_HUMPS = [(0.36, stats.norm(-1.9, 0.62)), (0.64, stats.norm(1.45, 0.78))]
# Heights on the page: the uniform band, then the threads, then the heap above zero.
_BAND_TOP, _BAND_BOTTOM, _THREAD_END, _HEAP_SCALE = 3.3, 2.85, 1.42, 4.0


def _cdf(x: Floats) -> Floats:
    return np.sum([weight * hump.cdf(x) for weight, hump in _HUMPS], axis=0)


def _density(x: Floats) -> Floats:
    return np.sum([weight * hump.pdf(x) for weight, hump in _HUMPS], axis=0)


def _ends(u: Floats) -> tuple[Floats, Floats]:
    """Where each uniform number starts on the page, and where inversion sends it."""
    return _LOW + (_HIGH - _LOW) * u, np.interp(u, _cdf(_GRID), _GRID)


def draw(rng: np.random.Generator) -> Figure:
    """Uniform numbers, carried by the inverse transform into a heap with two humps."""
    colours = LinearSegmentedColormap.from_list(
        "book", [plots.BLUE, plots.SKY, plots.GREEN, plots.ORANGE, plots.RED]
    )
    figure, ax = plt.subplots(figsize=(6.4, 3.2))

    u = rng.random(_DRAWS)
    start, end = _ends(u)
    dots: dict[str, Any] = {"c": colours(u), "s": 1.6, "linewidths": 0}
    ax.scatter(start, rng.uniform(_BAND_BOTTOM, _BAND_TOP, _DRAWS), **dots)

    along = np.linspace(0, 1, 60)
    eased = along**2 * (3 - 2 * along)
    heights = _BAND_BOTTOM + (_THREAD_END - _BAND_BOTTOM) * along
    # The threads start evenly spaced, so that any crowding is the transform's work.
    levels = (np.arange(_THREADS) + 0.5) / _THREADS
    for level, source, target in zip(levels, *_ends(levels), strict=True):
        path = [*(source + (target - source) * eased), target]
        landing = _HEAP_SCALE * _density(target)
        ax.plot(path, [*heights, landing], color=colours(level), lw=0.5, alpha=0.7)

    # Each draw lands on those already in its bin, so the heap is a true histogram.
    edges = np.linspace(_LOW, _HIGH, 57)
    bins = np.digitize(end, edges)
    below = np.array([np.sum(bins[:i] == bins[i]) for i in range(_DRAWS)])
    step = _HEAP_SCALE / (_DRAWS * (edges[1] - edges[0]))
    ax.scatter(end, (below + 0.5) * step, **dots)
    ax.plot(_GRID, _HEAP_SCALE * _density(_GRID), color=plots.BLACK, lw=1.2)

    ax.set(xlim=(_LOW - 0.1, _HIGH + 0.1), ylim=(-0.06, _BAND_TOP + 0.06))
    ax.set_axis_off()
    return figure


if __name__ == "__main__":
    plots.use_style()
    PICTURE.write_bytes(sharp_png(draw(np.random.default_rng(1))))
