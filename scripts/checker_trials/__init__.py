"""Measure the checker: python -m scripts.checker_trials [RUNS]

Prints how often right samplers fail and how often wrong ones are caught, over RUNS
seeds each. The tests run the same samplers over fewer seeds.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from helpers import LCG, Verdict, check_sample

Sampler = Callable[[int, np.random.Generator], Any]
NORMAL, UNIFORM = stats.norm(), stats.uniform()


def box_muller(n: int, rng: np.random.Generator) -> Any:
    radius = np.sqrt(rng.exponential(2, n))
    angle = rng.uniform(0, 2 * np.pi, n)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]).ravel()[:n]


def correlated(n: int, rng: np.random.Generator) -> Any:
    z = rng.standard_normal(n + 1)
    return (z[1:] + 0.03 * z[:-1]) / np.hypot(1, 0.03)


def shared_radius(n: int, rng: np.random.Generator) -> Any:
    sizes = np.repeat(np.abs(rng.standard_normal(n)), 2)[:n]
    return sizes * rng.uniform(0.999, 1.001, n) * rng.choice([-1, 1], n)


def mirrored(n: int, rng: np.random.Generator) -> Any:
    z = rng.standard_normal((n + 1) // 2)
    return np.concatenate([z, -z])[:n]


RIGHT: dict[str, tuple[Sampler, Any]] = {
    "normal, Box-Muller": (box_muller, NORMAL),
    "exponential, inversion": (
        lambda n, r: -5 * np.log(r.random(n)),
        stats.expon(0, 5),
    ),
    "uniform, 32-bit LCG": (
        lambda n, r: LCG(int(r.integers(2**32))).random(n),
        UNIFORM,
    ),
    "uniform, single precision": (lambda n, r: r.random(n, np.float32), UNIFORM),
    "Cauchy": (lambda n, r: r.standard_cauchy(n), stats.cauchy()),
    "Beta(0.05, 0.05)": (lambda n, r: r.beta(0.05, 0.05, n), stats.beta(0.05, 0.05)),
    "Bernoulli(0.01)": (lambda n, r: r.random(n) < 0.01, stats.bernoulli(0.01)),
    "Poisson(4)": (lambda n, r: r.poisson(4, n), stats.poisson(4)),
    "geometric(0.001)": (lambda n, r: r.geometric(0.001, n), stats.geom(0.001)),
    "Zipf(2), no mean": (lambda n, r: r.zipf(2, n), stats.zipf(2)),
}

# Each with the words that its verdict should contain.
WRONG: dict[str, tuple[Sampler, Any, str]] = {
    "normal 3% too wide": (lambda n, r: r.normal(0, 1.03, n), NORMAL, "too wide"),
    "normal 3% too narrow": (lambda n, r: r.normal(0, 0.97, n), NORMAL, "too narrow"),
    "normal shifted 0.03": (lambda n, r: r.normal(0.03, 1, n), NORMAL, "too large"),
    "exponential 3% too small": (
        lambda n, r: r.exponential(0.97, n),
        stats.expon(),
        "too small",
    ),
    "Cauchy 3% too wide": (
        lambda n, r: 1.03 * r.standard_cauchy(n),
        stats.cauchy(),
        "too wide|shape",
    ),
    "twelve uniforms": (lambda n, r: r.random((12, n)).sum(0) - 6, NORMAL, "too thin"),
    "t(30), rescaled": (
        lambda n, r: r.standard_t(30, n) * (28 / 30) ** 0.5,
        NORMAL,
        "too heavy",
    ),
    "normal clipped at 3.5": (
        lambda n, r: r.normal(size=n).clip(-3.5, 3.5),
        NORMAL,
        "pile up",
    ),
    "skewed normal": (lambda n, r: (r.gamma(400, 1, n) - 400) / 20, NORMAL, "shape"),
    "failures for trials": (
        lambda n, r: r.geometric(0.3, n) - 1,
        stats.geom(0.3),
        "add 1",
    ),
    "Poisson plus one": (
        lambda n, r: r.poisson(100, n) + 1,
        stats.poisson(100),
        "subtract 1",
    ),
    "die with no six": (
        lambda n, r: r.integers(1, 6, n),
        stats.randint(1, 7),
        "too small",
    ),
    "Bernoulli 0.41 for 0.4": (
        lambda n, r: r.random(n) < 0.41,
        stats.bernoulli(0.4),
        "too large",
    ),
    "outside the support": (
        lambda n, r: 1.001 * r.random(n),
        UNIFORM,
        "outside the support",
    ),
    "sorted": (lambda n, r: np.sort(r.random(n)), UNIFORM, "sorted"),
    "rounded to 4 places": (lambda n, r: r.normal(size=n).round(4), NORMAL, "repeat"),
    "counts used twice": (
        lambda n, r: np.resize(r.poisson(4, n // 2), n),
        stats.poisson(4),
        "apart",
    ),
    "mirrored halves": (mirrored, NORMAL, "apart"),
    "correlation 0.03": (correlated, NORMAL, "neighbouring"),
    "dependent, uncorrelated": (shared_radius, NORMAL, "predict"),
    "one in each stratum": (
        lambda n, r: (r.permutation(n) + r.random(n)) / n,
        UNIFORM,
        "too evenly",
    ),
}


def verdicts(sampler: Sampler, dist: Any, size: int, runs: int) -> list[Verdict]:
    """The checker's verdicts on a sampler, for the seeds 0 to runs − 1."""
    return [
        check_sample(sampler(size, np.random.default_rng(seed)), dist)
        for seed in range(runs)
    ]


def main(runs: int) -> None:
    for size, count in ((30, 5 * runs), (1_000, 5 * runs), (100_000, runs)):
        alarms = {
            name: sum(not verdict for verdict in verdicts(*case, size, count))
            for name, case in RIGHT.items()
        }
        total = f"{sum(alarms.values())} in {count * len(RIGHT):,}"
        print(f"false alarms at size {size:,}: {total}", alarms, flush=True)
    for name, (sampler, dist, _) in WRONG.items():
        found = verdicts(sampler, dist, 100_000, max(runs // 10, 1))
        caught = sum(not verdict for verdict in found)
        print(f"{name}: caught {caught} of {len(found)}. {found[0]}", flush=True)
