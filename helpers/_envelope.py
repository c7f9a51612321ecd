"""Search the ratio f/g of target to proposal, to find c or show that none will do.

Ratios are handled as logarithms. The caller turns NumPy's warnings off.
"""

import warnings
from typing import Any

import numpy as np

from ._inputs import Floats, as_frozen, is_discrete, on_arrays

ROUNDING = 1e-6  # how far rounding may lift f/g above an exactly tight c
NO_C = (
    "No c will do: the ratio of target to proposal blows up towards x = {:.4g}. "
    "Use a proposal with more mass there (heavier tails, say)."
)
_CUT_OFF = "The target has {} outside the proposal's [{:g}, {:g}]. Use a wider one."
_USE_LOGS = "pass its logarithm, worked out term by term, with log=True."
_TINY = 1e-290  # a density below this is about to lose its digits to underflow
_RUNGS = 2 ** np.arange(-30, 40, 0.1)  # distances: ten rungs to each doubling
# Finer distances: the numbers with three significant digits, or four up to a million.
_SCAN = np.hstack([np.arange(10_000 if k < 3 else 1000) * 10.0**k for k in range(12)])


class Pair:
    """A target f and a proposal g, as functions of arrays."""

    def __init__(self, target: Any, proposal: Any, log: bool) -> None:
        self.proposal = proposal = as_frozen(proposal, "proposal")
        self.discrete, self.gives_logs, self.frozen = is_discrete(proposal), log, None
        self.low, self.high = map(float, proposal.support())
        self.g = proposal.pmf if self.discrete else proposal.pdf
        if hasattr(target, "rvs") or hasattr(target, "icdf"):
            self.frozen, self.gives_logs = as_frozen(target, "target"), False
            if is_discrete(self.frozen) != self.discrete:
                raise TypeError("target and proposal must both be discrete, or not.")
            target = self.frozen.pmf if self.discrete else self.frozen.pdf
        # A seed of our own, so that c does not depend on the caller's.
        self.scouts = self.propose(4096, np.random.default_rng(0))
        self.target, self.apply = target, on_arrays(target, "target")
        # Integer powers overflow silently, so f gets floats unless it refuses them.
        whole = self.discrete and not np.any(self.scouts % 1)
        self.integers = whole and self.error_at(np.full(2, np.inf)) is not None
        self.needed = np.array([-np.inf, np.inf])  # where f is not allowed to fail

    def propose(self, n: int, rng: np.random.Generator) -> Any:
        x = self.proposal.rvs(size=n, random_state=rng)
        # Rounding can land on an end, where f/g may be 0/0.
        ends = np.nextafter([self.low + _TINY, self.high], [np.inf, -np.inf])
        return x if self.discrete else x.clip(*ends)

    def log_f(self, x: Floats, proposed: bool = False) -> Floats:
        """NaN where f is undefined, and +inf where it is negative or overflows.

        At a proposal, any error but overflow is the caller's to see.
        """
        with warnings.catch_warnings(action=None if proposed else "ignore"):
            try:
                f = self.apply(x.astype(np.int64 if self.integers else float))
            except OverflowError if proposed else Exception:  # noqa: B030
                f = np.array([self._f_at(point) for point in x.tolist()])
        if self.gives_logs:
            return f
        # Rounding may push f just below 0, and underflow strips it of its digits.
        noise = 1e-12 * f.max(where=f < np.inf, initial=0) if proposed else 0
        return np.where(f < -noise, np.inf, np.log(f * (f > 1e-307)))

    def log_ratio(self, x: Floats, proposed: bool = False) -> Floats:
        """log(f/g). A failure of f counts as 0, unless a proposal needs the value."""
        log_f, (low, high) = self.log_f(x, proposed), self.needed
        if proposed and (bad := ~(log_f < np.inf) & (low <= x) & (x <= high)).any():
            raise self._complaint(x[bad][0].item())
        return np.fmax(_usable(log_f) - np.log(self.g(x)), -np.inf)  # and 0/0 is 0

    def _f_at(self, x: float) -> float:
        try:
            return float(self.target(int(x) if self.integers else x))
        except Exception as error:
            return np.inf if isinstance(error, OverflowError) else np.nan

    def _complaint(self, x: float) -> ValueError:
        cause = "A density is 0 or more. A logarithm needs log=True, and -inf for 0."
        if isinstance(self.error_at(x), OverflowError | FloatingPointError):
            cause = f"That is overflow: {_USE_LOGS}"
        elif self._f_at(x) == np.inf:
            cause = f"No c will do, unless that is overflow: then {_USE_LOGS}"
        elif np.isnan(self._f_at(x)):  # in a browser, NumPy reports no overflow
            cause += f" If a term overflows, {_USE_LOGS}"
        return ValueError(f"The target is {self._f_at(x):.4g} at x = {x:.6g}. {cause}")

    def error_at(self, x: Any) -> Any:
        """The exception that the target raises at x, if any. Overflow is one."""
        try:
            with np.errstate(over="raise"):
                self.target(x)
        except Exception as error:
            return error


def survey(pair: Pair) -> Floats:
    """The points at which to test the envelope, if the proposal reaches far enough."""
    pair.log_f(pair.scouts, proposed=True)  # a bug in the target shows at once
    seen, low, high = pair.scouts.astype(float), pair.low, pair.high
    if (frozen := pair.frozen) is not None:
        at_low = frozen.pmf(low) if pair.discrete else 0
        if (lost := frozen.cdf(low) - at_low + frozen.sf(high)) > 1e-9:
            raise ValueError(_CUT_OFF.format(f"probability {lost:.3g}", low, high))
        seen = np.append(seen, frozen.rvs(size=1024, random_state=0))
    if pair.discrete and np.any(seen % 1):  # a table of values: nothing lies between
        return np.unique(seen)

    x = _grid(pair, seen, seen.min(), seen.max())
    inside = (low < x) & (x < high) | pair.discrete & np.isin(x, (low, high))
    log_f = pair.log_f(x)
    log_masses = _usable(log_f) + np.log(np.gradient(x))
    log_masses -= np.logaddexp.reduce(log_masses[inside])
    shares = np.where(inside, np.exp(log_masses), 0)

    # In the proposal's tails f may fail, so long as it has died away by then.
    if np.all(log_f[inside & (np.convolve(shares, [1, 1, 1])[1:-1] > 1e-9)] < np.inf):
        pair.needed = np.quantile(pair.scouts, [0.025, 0.975])
    pair.log_ratio(pair.scouts, proposed=True)

    # Follow f outwards from each end of the support, while it could be a density.
    for side in np.flatnonzero(x < low)[::-1], np.flatnonzero(x > high):
        side = side[np.cumsum(log_f[side] == np.inf) == 0]
        if frozen is None and side.size and _has_mass(x[side], log_masses[side]):
            cure = " Or, to cut the target off, make it 0 outside."
            warnings.warn(_CUT_OFF.format("mass", low, high) + cure, stacklevel=3)

    # Where g has all but vanished, no proposal will ever land.
    reached = inside & (pair.g(x) > _TINY)
    if shares[~reached].sum() > 1e-9:
        raise ValueError(NO_C.format(x[np.argmax(shares * ~reached)]))

    # If f/g is at its highest on the last rung, and still climbing, it has no bound.
    x, ratio = x[reached], _usable(log_f[reached]) - np.log(pair.g(x[reached]))
    for end, inner, limit in [(-1, -11, high), (0, 10, low)]:
        is_last = x.size > 11 and x[end] != limit and ratio[end] == ratio.max()
        if is_last and ratio[end] > ratio[inner] + np.log(1.05):
            raise ValueError(NO_C.format(limit))
    return x


def _grid(pair: Pair, seen: Floats, first: float, last: float) -> Floats:
    """Points that crowd round the draws and the support's ends, and thin out beyond."""
    span = last - first or 1
    modes, steps = _far_modes(pair, first, last, span), span * _RUNGS
    if pair.discrete:  # no farther than need be: the target may hold a factorial
        steps = np.append(np.arange(100), np.ceil(100 * _RUNGS))
        steps = steps[steps <= max([10_000 + 10 * span, *(4 * abs(modes - first))])]
    x = [seen, modes, np.linspace(first, last, 2**14), first - steps, last + steps]
    x += [end + way * steps for end in (pair.low, pair.high) for way in (-1, 1)]
    grid = np.unique(np.hstack(x).round() if pair.discrete else np.hstack(x))
    # table[-1] wraps round to the far end, and must not pass for a mass.
    is_table = pair.integers and isinstance(pair.error_at(-(10**5)), IndexError)
    return grid[np.isfinite(grid) & (grid >= (pair.low if is_table else -np.inf))]


def _far_modes(pair: Pair, first: float, last: float, span: float) -> Floats:
    """Peaks of f beyond [first, last], from a search far finer than the rungs."""
    unit = 10 ** (np.floor(np.log10(span)) - 2)
    x = unit * (np.round(first / unit, -2) + np.append(-_SCAN, _SCAN))
    x = np.unique(x.round() if pair.discrete else x)
    if pair.integers:  # f may hold a factorial
        x = x[(first - 1000 < x) & (x < last + 1000)]
    x = _peaks(lambda x: _usable(pair.log_f(x)), x[(x < first) | (x > last)], pair)
    # A zoom can wander back among the draws, which the grid covers already.
    return x[(x < first - span / 100) | (x > last + span / 100)]


def _has_mass(x: Floats, log_masses: Floats) -> bool:
    """Whether a side holds a millionth of the target, with under 1% in its far half."""
    far = abs(x - x[0]) >= abs(x[-1] - x[0]) / 2
    whole, tail = np.logaddexp.reduce(log_masses), np.logaddexp.reduce(log_masses[far])
    return whole > np.log(1e-6) and tail < whole + np.log(0.01)


def _peaks(height_at: Any, grid: Floats, pair: Pair) -> Floats:
    """Where the eight highest peaks on the grid have their tops, from zooming in."""
    # In pieces, because f may pair each point with every row of a data set.
    pieces = np.array_split(grid, 1 + grid.size // 25_000)
    y = np.hstack([-np.inf, *map(height_at, pieces), -np.inf])
    peaks = np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]))
    peaks = peaks[np.argsort(y[peaks + 1])[-8:]]
    tops, gap = grid[peaks], 2 * np.gradient(np.append(grid, grid[-1]))[peaks]
    for k in range(8 if peaks.size and not pair.discrete else 0):
        x = (tops + gap / 16**k * np.linspace(-1, 1, 33)[:, None]).clip(*grid[[0, -1]])
        tops = x[height_at(x.ravel()).reshape(x.shape).argmax(0), range(peaks.size)]
    return tops


def choose_c(pair: Pair, grid: Floats, c: float | None, log: bool) -> float:
    """The caller's c if it covers the highest ratio, or else one just above that."""
    tops = np.append(_peaks(pair.log_ratio, grid, pair), grid[0])
    peak, where = max(zip(pair.log_ratio(tops), tops, strict=True))
    if peak == np.inf:
        raise ValueError(NO_C.format(where))
    if (c is None and peak == -np.inf) or (not log and 690 < abs(peak) < np.inf):
        raise ValueError(
            "The target is 0, or too small or large to use, wherever it was tried. "
            f"Move the proposal to it. If it underflows or overflows, {_USE_LOGS}"
        )
    if c is not None and peak > (c if log else np.log(c)) + ROUNDING:
        ratio = f"{peak:.7f} on the log scale" if log else f"{np.exp(peak):.7g}"
        raise ValueError(
            f"The envelope is too low at x = {where:.6g}: c is {c:.12g}, but the ratio "
            f"of target to proposal is {ratio}. Use at least that, or leave c out."
        )
    # A margin of 1 in 10,000 covers what the zoom leaves.
    return float(peak + 1e-4 if log else 1.0001 * np.exp(peak)) if c is None else c


def _usable(log_f: Floats) -> Floats:
    """log f, with f taken as 0 wherever it failed."""
    return np.where(log_f < np.inf, log_f, -np.inf)
