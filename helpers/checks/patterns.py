"""Simple ways in which wrong numbers may be related to the right ones."""

from math import pi, sqrt
from typing import Any

import numpy as np

from .._inputs import Floats
from .diagnosis import find_fault
from .tables import with_quick_cdf
from .verdict import FIND_THE_NAN

_WHOLE = [*range(2, 11), 12, 16, 32, 64, 100, 1000]
_PLAIN = {
    **{f"{k:,} times": float(k) for k in _WHOLE},
    **{f"1/{k:,} of": 1 / k for k in _WHOLE},
}
_FACTORS = _PLAIN | {
    **{"3/2 of": 3 / 2, "2/3 of": 2 / 3, "4/3 of": 4 / 3, "3/4 of": 3 / 4},
    **{"√2 times": sqrt(2), "π times": pi, "2π times": 2 * pi},
    **{"1/√2 of": 1 / sqrt(2), "1/π of": 1 / pi, "1/(2π) of": 1 / (2 * pi)},
    **{"√(2π) times": sqrt(2 * pi), "1/√(2π) of": 1 / sqrt(2 * pi)},
}


def relation(got: Any, right: Any, error: Any, what: str) -> str:
    """Words such as "1/32 of the exact value", if they fit to within `error`."""
    got, right = np.asarray(got, float), np.asarray(right, float)
    if np.all(error > 0.03 * np.abs(got)):
        return ""  # so rough a number would fit something by luck
    precise = np.all(error <= 0.005 * np.abs(got) + 1e-9) or right.size > 2
    factors = _FACTORS if precise else _PLAIN
    guesses = {
        f"{what} with the wrong sign": -right,
        **{f"{words} {what}": k * right for words, k in factors.items()},
        f"1 minus {what}": 1 - right,
        f"1 divided by {what}": 1 / right,
        f"the square of {what}": right**2,
        f"the square root of {what}": np.sqrt(right),
    }
    gap = float(np.median(got - right))
    if right.size > 1 or (abs(gap - round(gap)) <= np.max(error) < 0.02):
        gap = gap if right.size > 1 else round(gap)
        guesses[f"{abs(gap):.4g} {'above' if gap > 0 else 'below'} {what}"] = (
            right + gap
        )
    if right.size > 2 and np.any(right):
        k = float(np.median(got[right != 0] / right[right != 0]))
        guesses[f"{k:.4g} times {what}"] = k * right
    fits = (words for words, x in guesses.items() if np.all(abs(got - x) <= error))
    return next(fits, "")


def pattern_in(results: list[tuple[Any, Any]], rtol: float) -> str:
    """What all these results have in common with their right ones, if anything."""
    if any(got.shape != np.shape(right) for got, right in results):
        return ""
    got, right = (
        np.array([x for result in side for x in np.ravel(result)], float)
        for side in zip(*results, strict=True)
    )
    if np.isnan(got).any():
        return f"Some results are NaN. {FIND_THE_NAN}"
    # Only a true 0 may be blurred by the largest: a tiny number would fit any pattern.
    blur = 1e-12 * np.abs(right).max(where=np.isfinite(right), initial=0)
    error = max(rtol, 1e-5) * np.abs(got) + blur * (right == 0)
    error[np.isinf(got)] = 0
    for words, turn in (("in reverse order", np.flip), ("transposed", np.transpose)):
        turned = np.concatenate([np.ravel(turn(result)) for _, result in results])
        if np.any(turned != right) and np.all(abs(got - turned) <= error):
            return f"The numbers are right, but {words}."
    if np.all(np.abs(got - right) <= 1e-3 * np.abs(right)):
        return "That is close, but not close enough: some digits have been lost."
    words = relation(got, right, error, "the right one")
    return f"{'Each' if got.size > 1 else 'Your'} number is {words}." * bool(words)


def cure_for_draws(x: Floats, dist: Any) -> str:
    """A change of sign, scale or position that would make the draws fit, if any."""
    if x.size < 1000:
        return ""
    dist, levels = with_quick_cdf(dist, x), np.linspace(0.1, 0.9, 9)
    found, exact = np.quantile(x, levels), dist.ppf(levels)
    ratio, gap = np.ptp(found) / np.ptp(exact), float(np.mean(found - exact))
    words, k = min(_FACTORS.items(), key=lambda item: abs(np.log(item[1] / ratio)))
    gap = float(f"{gap:.2g}")
    trials = {
        "They would fit with the opposite sign.": -x,
        f"They would fit, but each is {words} what it should be.": x / k,
        f"They would fit, but each is {abs(gap):g} too "
        f"{'large' if gap > 0 else 'small'}.": x - gap,
    }
    for sentence, moved in trials.items():
        # The quantiles are a quick first test, before the whole battery.
        near = np.abs(np.quantile(moved, levels) - exact).max() < 0.1 * np.ptp(exact)
        if near and not find_fault(moved, dist):
            return sentence
    return ""
