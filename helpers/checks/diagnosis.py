"""The statistical tests behind `check_sample`, and the words for what they find.

Each draw x becomes u = F(x). If the draws are right, the u are independent uniforms
and Φ⁻¹(u) are independent standard normals, whatever F is, even if it has no mean.
So one set of tests serves for all. docs/checker.md has the measured error rates.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft, special, stats

from .._format import with_error
from .._inputs import Floats, is_discrete

# Thirteen tests can each raise a false alarm: at most 0.65 in 1,000 between them.
ALPHA = 5e-5
# Tests that rest on the central limit theorem wait for this many draws.
_LARGE = 1_000
_GRAIN = 2.0**-24  # the step between single-precision uniforms
_TAILS = 10.0 ** np.array([-12, -8, -5, -4, -3, -2])
_EDGES = np.concatenate([[0], _TAILS, np.arange(1, 20) / 20, 1 - _TAILS[::-1], [1]])


@dataclass(frozen=True)
class _Scores:
    u: Floats  # F(x) for each draw, spread at random over any jump of F at x
    jitter: Floats  # the uniforms that did the spreading
    values: Floats  # the distinct draws, in increasing order
    counts: Any  # how often each was drawn
    masses: Floats  # the probability of each


def find_fault(x: Floats, dist: Any) -> str:
    """What is wrong with x as independent draws from dist; "" if nothing shows."""
    if outside := _outside_support(x, dist):
        return _off_by_one(x, dist) or outside
    scores = _score(x, dist)
    # Dependence first: it would also upset the tests of the distribution, and mislead.
    if dependence := _repeats(scores, dist) or _dependence(x, scores):
        return dependence
    if misfit := _misfit(x, scores, dist):
        return _off_by_one(x, dist) or _centre_or_spread(x, dist) or misfit
    return _wrong_mean(x, dist) or _too_even(scores.u)


def describe_agreement(x: Floats, dist: Any) -> str:
    """The sentence for a sample that passed."""
    mean, sd = _moments(dist)
    if np.isfinite(sd):
        found = f"mean {with_error(x.mean(), sd / np.sqrt(x.size))}, exact {mean:z.6g}"
    else:
        median = dist.median()
        share = with_error(np.mean(x <= median), 0.5 / np.sqrt(x.size))
        exact = f"{dist.cdf(median):.4g}"
        found = f"share up to the median {share}, exact {exact}"
    caution = " So few draws can reveal only a gross fault." * (x.size < 100)
    return f"{x.size:,} draws fit the distribution: {found}.{caution}"


def _moments(dist: Any) -> tuple[float, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy may resort to a numerical integral
        mean, variance = map(float, dist.stats("mv"))
    sd = np.sqrt(variance) if variance >= 0 else np.inf
    return (0.0 if abs(mean) < 1e-9 * sd else mean), sd


def _unrounded(x: Floats) -> tuple[Floats, Floats]:
    """Bounds on the numbers that round to x, in the precision that x seems to have."""
    single = x.astype(np.float32)
    if np.array_equal(single, x):
        below, above = np.nextafter(single, -np.inf), np.nextafter(single, np.inf)
        return (x + below) / 2, (x + above) / 2
    return np.nextafter(x, -np.inf), np.nextafter(x, np.inf)


def _outside_support(x: Floats, dist: Any) -> str:
    low, high = dist.support()
    slack = 0 if is_discrete(dist) else 2 * np.ptp(_unrounded(x), axis=0)
    outside = (x + slack < low) | (x - slack > high)
    where = f"outside the support, {low:g} to {high:g}"
    if is_discrete(dist) and not outside.any():
        outside = dist.logpmf(x) == -np.inf
        where = "where the distribution has no probability"
    if not outside.any():
        return ""
    example = f"{x[outside][0]:.6g}"
    return f"{outside.sum():,} of {x.size:,} values lie {where}; one is {example}."


def _score(x: Floats, dist: Any) -> _Scores:
    values, index, counts = np.unique(x, return_inverse=True, return_counts=True)
    if is_discrete(dist):
        cap = getattr(dist, "last", np.inf)  # draws past the table are lumped
        masses = dist.pmf(values)
        upper = dist.cdf(np.minimum(values, cap))
        lower = np.where(values > cap, upper, upper - masses)
        upper = np.where(values > cap, 1, upper)
    else:
        # A float stands for an interval, which matters at the ends or if any tie.
        upper = dist.cdf(values)
        lower = upper.copy()
        wide = (counts.max() > 1) | (upper == 0) | (upper == 1)
        below, above = _unrounded(values)
        lower[wide], upper[wide] = dist.cdf(below[wide]), dist.cdf(above[wide])
        # A generator of few bits does now and then land on an end of the support.
        low, high = dist.support()
        upper = np.where(values <= low, np.maximum(upper, _GRAIN), upper)
        lower = np.where(values >= high, np.minimum(lower, 1 - _GRAIN), lower)
        masses = upper - lower
    # A stream of its own, which no ordinary seed of the sampler can coincide with.
    stream = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(2**31,)))
    jitter = stream.random(x.size)
    u = lower[index] + jitter * (upper - lower)[index]
    return _Scores(np.clip(u, 1e-16, 1 - 1e-16), jitter, values, counts, masses)


def _repeats(scores: _Scores, dist: Any) -> str:
    n, distinct = scores.u.size, scores.values.size
    if is_discrete(dist):
        surprising = distinct == 1 and n > 1 and scores.masses[0] ** (n - 1) < ALPHA**2
    else:
        # Allow the ties that single precision would cause.
        copies = n * np.maximum(scores.masses, 2 * _GRAIN)
        expected = np.dot(scores.counts, copies) / 2
        surprising = stats.poisson.sf(n - distinct - 1, expected) < ALPHA / 2
        top = scores.counts.argmax()
        piled = n * stats.poisson.sf(scores.counts[top] - 2, copies[top]) < ALPHA / 2
        if piled and not surprising:
            return (
                f"The value {scores.values[top]:.6g} comes up {scores.counts[top]:,} "
                "times. Continuous draws should not pile up: is it clipped?"
            )
    if not surprising:
        return ""
    if distinct == 1:
        return (
            f"Every value is {scores.values[0]:.6g}. Check the parameters, and that "
            "each draw uses new randomness."
        )
    return (
        f"Values repeat: only {distinct:,} of {n:,} are distinct. Draws from a "
        "continuous distribution should not be rounded or reused."
    )


def _dependence(x: Floats, scores: _Scores) -> str:
    n = x.size
    steps = np.diff(x)
    # The share of all orderings of these values that are increasing.
    log_chance = special.gammaln(scores.counts + 1).sum() - special.gammaln(n + 1)
    if (all(steps >= 0) or all(steps <= 0)) and log_chance < np.log(ALPHA / 2):
        return "The values are sorted. Independent draws come in no order."
    if n < 50:
        return ""
    # Ranks, so that a wrong distribution is not mistaken for dependence.
    ranks = np.empty(n)
    ranks[np.lexsort((scores.jitter, x))] = (np.arange(n) + 0.5) / n
    centred = (ranks - 0.5) / ranks.std()
    lags = np.arange(1, n // 2 + 1 if n >= _LARGE else 6)
    padded = fft.next_fast_len(n + lags[-1], real=True)  # so that no lag wraps round
    power = np.abs(fft.rfft(centred, padded)) ** 2
    correlation = fft.irfft(power, padded)[lags] / (n - lags)
    z = np.abs(correlation) * np.sqrt(n - lags)
    # Neighbours are the usual culprits, so lag 1 gets half of the allowance.
    worst = 0 if z[0] > stats.norm.isf(ALPHA / 4) else z.argmax()
    if z[worst] > stats.norm.isf(ALPHA / 4 / (lags.size if worst else 1)):
        apart = f"values {lags[worst]:,} apart" if worst else "neighbouring values"
        return (
            f"The draws are not independent: {apart} have correlation "
            f"{correlation[worst]:.2g} (by rank), expected 0."
        )
    if n >= _LARGE:
        cells = (4 * ranks).astype(int)
        table = np.bincount(4 * cells[:-1] + cells[1:], minlength=16).reshape(4, 4)
        if stats.chi2_contingency(table).pvalue < ALPHA:
            return "The draws are not independent: each one helps to predict the next."
    return ""


def _two_sided(law: Any, statistic: Any) -> Any:
    """An exact two-sided p-value, for a distribution on the integers."""
    return 2 * np.minimum(law.cdf(statistic), law.sf(statistic - 1))


def _misfit(x: Floats, scores: _Scores, dist: Any) -> str:
    """Test the fit, and describe the misfit in terms other than centre and spread."""
    n, u = x.size, scores.u
    z = special.ndtri(u)
    if is_discrete(dist) and (wrong_count := _wrong_count(scores, dist)):
        return wrong_count
    counts = np.histogram(u, _EDGES)[0]
    cell_p = _two_sided(stats.binom(n, np.diff(_EDGES)), counts) * counts.size
    squares = stats.chi2.cdf(n * z.var(), n - 1) if n > 1 else 0.5
    shaped = n >= _LARGE and z.std() > 1e-6
    tails = stats.kurtosistest(z) if shaped else None
    skew = stats.skewtest(z) if shaped else None
    p_values = [
        cell_p.min(),
        stats.kstest(u, "uniform").pvalue,
        2 * stats.norm.sf(abs(z.mean()) * np.sqrt(n)),
        2 * min(squares, 1 - squares),
        *(test.pvalue for test in (tails, skew) if test),
    ]
    if min(p_values) >= ALPHA:
        return ""
    if tails and tails.pvalue < ALPHA:
        far = np.sum((u < 0.001) | (u > 0.999))
        bulk = slice(_TAILS.size + 1, -_TAILS.size - 1)
        heavy = tails.statistic > 0
        agrees = far > 0.002 * n if heavy else far < 0.002 * n
        extreme = abs(far - 0.002 * n) > 2 * np.sqrt(0.002 * n)
        if agrees and extreme and (heavy or cell_p[bulk].min() > ALPHA**4):
            return (
                f"The tails are too {'heavy' if heavy else 'thin'}: {far:,} values lie "
                f"in the outermost 0.2%, expected about {0.002 * n:,.0f}."
            )
    return _largest_gap(scores, dist)


def _wrong_count(scores: _Scores, dist: Any) -> str:
    """Name the value of a discrete distribution whose frequency is furthest off."""
    n = scores.u.size
    # Neighbours too, so that a value that never turned up is tested.
    values = np.unique(np.add.outer(scores.values, [-1, 0, 1]))
    masses = dist.pmf(values)
    counts = np.zeros(values.size)
    counts[np.searchsorted(values, scores.values)] = scores.counts
    # Each value's share of the allowance is its mass, so the shares add up to 1.
    failed = _two_sided(stats.binom(n, masses), counts) < ALPHA * masses
    if not failed.any():
        return ""
    worst = np.argmax(np.where(failed, np.abs(counts - n * masses), -1))
    return (
        f"The value {values[worst]:g} has the wrong frequency: "
        f"{counts[worst] / n:.3g}, expected {masses[worst]:.3g}."
    )


def _largest_gap(scores: _Scores, dist: Any) -> str:
    """Describe the point at which the sample's cdf is least like the distribution's."""
    n = scores.u.size
    order = np.sort(scores.u)
    below = (np.arange(n) + 0.5) / n
    surprise = special.rel_entr([below, 1 - below], [order, 1 - order]).sum(axis=0)
    worst = surprise.argmax()
    point = np.repeat(scores.values, scores.counts)[worst]
    found = scores.counts[scores.values <= point].sum() / n
    expected, side = dist.cdf(point), "at or below"
    if expected > 0.5:
        found = scores.counts[scores.values >= point].sum() / n
        expected = dist.sf(point) + (dist.pmf(point) if is_discrete(dist) else 0)
        side = "at or above"
    return (
        f"The shape is wrong: {100 * found:.3g}% of the values are {side} "
        f"{point:.4g}, expected {100 * expected:.3g}%."
    )


def _off_by_one(x: Floats, dist: Any) -> str:
    if is_discrete(dist) and x.size >= 100:
        for shift, cure in ((1, "add 1 to"), (-1, "subtract 1 from")):
            moved = x + shift
            if not _outside_support(moved, dist) and not _misfit(
                moved, _score(moved, dist), dist
            ):
                return f"The values are off by one: they fit if you {cure} each."
    return ""


def _centre_or_spread(x: Floats, dist: Any) -> str:
    """Blame the centre or the spread of a misfit, if either is clearly off."""
    mean, sd = _moments(dist)
    if np.isfinite(sd) and sd > 0:
        names = "mean", "standard deviation"
        centre, spread = (x.mean(), mean), (x.std(), sd)
        kurtosis = np.mean(((x - x.mean()) / x.std()) ** 4) if x.std() else 1
        noise = np.array([1, np.sqrt(max(kurtosis - 1, 0.5)) / 2])
    else:
        names = "median", "interquartile range"
        found = np.quantile(x, [0.25, 0.5, 0.75])
        exact = dist.ppf([0.25, 0.5, 0.75])
        centre, spread = (found[1], exact[1]), (np.ptp(found), np.ptp(exact))
        noise = np.array([1, 1.6])
    shift = abs(centre[0] - centre[1]) / max(spread)
    stretch = abs(spread[0] - spread[1]) / max(spread)
    shifted, stretched = np.array([shift, stretch]) * np.sqrt(x.size) > 4 * noise
    if shifted and (shift > 0.7 * stretch or not stretched):
        way = "large" if centre[0] > centre[1] else "small"
        return f"The values are too {way}: {names[0]} {_contrast(*centre)}."
    if stretched:
        way = "wide" if spread[0] > spread[1] else "narrow"
        return f"The spread is too {way}: {names[1]} {_contrast(*spread)}."
    return ""


def _contrast(found: float, expected: float) -> str:
    """Both numbers, with enough digits to show how they differ."""
    size = max(abs(found), abs(expected))
    digits = max(3, int(np.ceil(np.log10(size / abs(found - expected)))) + 1)
    digits = max(digits, min(int(np.log10(size)) + 1, 7))
    return f"{found:.{digits}g}, expected {expected:.{digits}g}"


def _wrong_mean(x: Floats, dist: Any) -> str:
    """Test the mean itself, since a passing verdict shows it beside the exact one."""
    mean, sd = _moments(dist)
    z = (x - mean) / sd
    # With heavy tails, or few draws, the mean is too far from normal to be tested.
    near_normal = np.mean(z**4) < x.size / _LARGE
    if near_normal and abs(z.mean()) * np.sqrt(x.size) > stats.norm.isf(ALPHA / 2):
        way = "large" if z.mean() > 0 else "small"
        return f"The values are too {way}: mean {_contrast(x.mean(), mean)}."
    return ""


def _too_even(u: Floats) -> str:
    if u.size >= _LARGE:
        counts = np.histogram(u, 50, (0, 1))[0]
        if stats.chisquare(counts).pvalue > 1 - ALPHA:
            return (
                "The values are spread too evenly to be independent draws: "
                "chance would leave some gaps and clusters."
            )
    return ""
