"""The machinery behind an exercise's check, on small exercises made for the purpose."""

import collections
import math
import random
import re
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers import LCG, check_function, check_sample, check_sampler, estimate_mean
from helpers.checks import clock, exercise


@exercise("waits", only=["random"], forbid={"ppf": "Invert the cdf yourself."})
def check_waits(check, waits):
    check.sample(waits, stats.expon(scale=5), size=20_000)


@exercise("third")
def check_third(check, third):
    check.estimate(third, 1 / 3, sizes=(100, 1000, 20_000), min_se=0.001, max_se=0.003)


@exercise("hypot")
def check_hypot(check, hypot):
    check.values(hypot, {(20, 21): 29, (3, 4): 5, (5, 12): 13})


def waits(size, rng):
    return -5 * np.log1p(-rng.random(size))


def third(n, rng):
    y = rng.random(n) ** 2
    return y.mean(), stats.sem(y)


def fails(verdict, words):
    assert not verdict.passed and re.search(words, verdict.message, re.S), verdict
    return True


@pytest.fixture
def ticks(monkeypatch):
    """A clock that only the test moves, so that no test depends on the machine."""
    now = [0.0]
    monkeypatch.setattr(clock, "perf_counter", lambda: now[0])
    monkeypatch.delenv("BOOK_CHECK_SECONDS")

    def tick(seconds):
        now[0] += seconds

    return tick


@pytest.mark.parametrize(
    "form",
    [
        list,
        np.array,
        iter,
        lambda pair: collections.namedtuple("Result", "estimate se")(*pair),
        lambda pair: pd.Series(pair, index=["estimate", "se"]),
        lambda pair: {"mean": pair[0], "error": pair[1]},
        lambda pair: (np.array([[pair[0]]]), Fraction(pair[1])),
    ],
)
def test_an_estimate_in_any_form(form):
    assert check_third(lambda n, rng: form(third(n, rng)))


@pytest.mark.parametrize("form", [list, iter, pd.Series, lambda x: x[:, None]])
def test_draws_in_any_form(form):
    assert check_waits(lambda size, rng: form(waits(size, rng)))


@pytest.mark.parametrize(
    ("scale", "words"),
    [
        ((1 / 4, 1 / 4), "1/4 of the exact value"),
        ((-1, 1), "wrong sign"),
        ((1.07, 1), "too high"),
        ((1, 1 / 1.6), "value is right, but its standard error is too small"),
        ((1, 1.6), "value is right, but its standard error is too large"),
        ((1, 0), "too small"),
        ((2, 1000), "2 times the exact value"),
    ],
)
def test_value_and_error_are_blamed_apart(scale, words):
    assert fails(check_third(lambda n, rng: np.multiply(third(n, rng), scale)), words)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda n, rng: (1 / 3, 0.002), "does not depend on rng"),
        (lambda n, rng: third(n, np.random.default_rng(42)), "the seed 42"),
        (lambda n, rng: third(n, LCG(42)), "does not depend on rng"),
        (lambda n, rng: third(n, np.random.default_rng()), "varies even when"),
        (lambda n, rng: third(n, np.random), "global generator"),
        (lambda n, rng: (random.random(), 1), "random module"),
        (lambda n, rng: (rng.normal(1 / 3, 0.3 / n**0.5), 0.3 / n**0.5), "handful"),
        (lambda n, rng: third(1000, rng), "same result as with 1,000"),
        (lambda n, rng: third(n // 4, rng), "should be below 0.003"),
        (lambda n, rng: third(9 * n, rng), "cannot be so precise"),
        (lambda n, rng: third(n, rng)[0], "Return two numbers"),
    ],
)
def test_an_estimate_cannot_be_faked(answer, words):
    assert fails(check_third(answer), words)
    assert np.random.default_rng.__name__ == "default_rng"


@pytest.mark.parametrize(
    "stream",
    [
        lambda rng: np.random.default_rng(rng),
        lambda rng: np.random.default_rng(int(rng.integers(2**32))),
        lambda rng: rng.spawn(1)[0],
    ],
)
def test_a_stream_made_from_rng_is_allowed(stream):
    def answer(n, rng):
        return estimate_mean(stream(rng).random(n) ** 2)

    assert check_third(answer)


def by_scipy(u):
    return stats.expon(scale=5).ppf(u)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda n, rng: rng.exponential(5, n), "rng.exponential is not allowed"),
        (lambda n, rng: stats.expon.rvs(0, 5, n, rng), "standard_exponential is not"),
        (lambda n, rng: rng.spawn(1)[0].gamma(1, 5, n), "rng.gamma is not allowed"),
        (lambda n, rng: by_scipy(rng.random(n)), "ppf is not allowed.*by_scipy uses"),
        (lambda n, rng: -waits(n, rng), "opposite sign"),
        (lambda n, rng: waits(n, rng) / 5, "1/5 of what it should be"),
        (lambda n, rng: waits(n, rng) + 2, "2 too large"),
        (lambda n, rng: waits(n + n % 2, rng), r"waits\(7, rng\) returned 8 values"),
        (lambda n, rng: waits(n, rng) * np.nan, "0/0"),
    ],
)
def test_a_wrong_sampler_is_told_why(answer, words):
    assert fails(check_waits(answer), words)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda a, b: a + b, r"hypot\(3, 4\) gives 7, expected 5.*3 of 3"),
        (lambda a, b: a * a + b * b, "the square of the right one"),
        (lambda a, b: math.hypot(a, b) - 1, "1 below the right one"),
        (lambda a, b: 1.37 * math.hypot(a, b), "1.37 times the right one"),
        (lambda a, b: (a - b) ** 0.5, "complex"),
        (lambda a, b: "5", "text"),
        (lambda a, b: [].append(a), "returned nothing"),
        (lambda a, b: sys.exit(), "SystemExit"),
        (lambda a: a, "TypeError"),
        (5, "no longer a function"),
    ],
)
def test_a_wrong_function_is_told_why(answer, words):
    assert fails(check_hypot(answer), words)


def test_what_an_answer_prints_is_shown_once(capsys):
    assert check_third(lambda n, rng: print("n is", n) or third(n, rng))
    assert capsys.readouterr().out == "n is 20000\n"


def test_endless_loops_are_stopped_at_the_students_line(ticks):
    def plain(a, b):
        while True:
            ticks(0.01)

    def stubborn(a, b):
        while True:
            try:  # noqa: SIM105
                ticks(0.01)
            except:  # noqa: E722
                pass

    before = sys.gettrace()
    for endless in (plain, stubborn):
        assert fails(check_hypot(endless), r"stopped after 10 seconds.\nLine \d+: ")
        assert fails(check_function(endless, {(3, 4): 5}), "stopped after 10")
        assert fails(check_sampler(endless, stats.norm()), "stopped after 10")
    assert sys.gettrace() is before


def test_a_loop_that_calls_nothing_is_stopped(monkeypatch):
    names = {}
    exec("def spin(a, b):\n    while True: pass", names)
    monkeypatch.setenv("BOOK_CHECK_SECONDS", "1")
    assert fails(check_hypot(names["spin"]), "stopped after 1 ")


@pytest.mark.parametrize(
    "cost", [lambda n: 1e-3 * n, lambda n: 1e-7 * n * n + 1e-4 * n]
)
def test_slow_code_is_judged_on_fewer_draws(ticks, cost):
    for check, answer in [
        (check_waits, waits),
        (check_third, third),
        (lambda sampler: check_sampler(sampler, stats.expon(scale=5)), waits),
    ]:
        verdict = check(lambda n, rng, f=answer: ticks(cost(n)) or f(n, rng))
        assert verdict.passed and "fewer draws" in verdict.message, verdict
        assert not check(
            lambda n, rng, f=answer: ticks(cost(n)) or np.multiply(f(n, rng), 2)
        )


def test_a_teacher_chooses_the_seed(monkeypatch):
    usual, chosen = check_third(third), check_third(third, seed=4711)
    assert usual == check_third(third) != chosen
    monkeypatch.setenv("BOOK_CHECK_SEED", "4711")
    assert check_third(third) == chosen
    law = stats.expon(scale=5)
    assert check_sampler(waits, law) == check_sample(
        waits(100_000, np.random.default_rng(4711)), law
    )
    monkeypatch.setenv("BOOK_CHECK_SEED", "spring")
    with pytest.raises(ValueError, match="BOOK_CHECK_SEED must be a whole number"):
        check_third(third)


def test_chosen_uniforms_come_first():
    @exercise("pair")
    def check_pair(check, pair):
        got = pair(check.generator(first=[0.25, 0.5]))
        check.values(lambda: got[:2], {(): [0.25, 3]})
        check.require(got[2] not in (0.25, 0.5), "The list should run out.")

    assert check_pair(lambda rng: [rng.random(), rng.uniform(2, 4), rng.random()])


def test_a_faulty_check_is_an_error_and_no_verdict():
    with pytest.raises(ValueError, match="could never fail"):
        exercise("f")(lambda check, f: None)(abs)
    with pytest.raises(NameError, match="waits"):
        exercise("f")(lambda check, f: waits)(abs)


@pytest.mark.parametrize("power", [1.2, 1.05])
def test_enormous_counts_need_no_enormous_sum(power):
    draws = np.random.default_rng(0).zipf(1.2, 2000)
    assert check_sample(draws, stats.zipf(power)).passed == (power == 1.2)


def test_a_share_that_often_ties_is_not_taken_for_a_constant():
    @exercise("share")
    def check_share(check, share):
        check.estimate(share, 0.03, sizes=(20, 1000, 4000), reruns=20)

    def share(n, rng):
        hits = rng.random(n) < 0.03
        return hits.mean(), stats.sem(hits)

    assert all(check_share(share, seed=seed) for seed in range(40))


@pytest.mark.parametrize(
    ("got", "right"),
    [
        ([4e-6, 2.0], [8e-12, np.inf]),
        ([3e-14, 2e-20, 1.0, 30.0], [1e-18, 1e-16, 1.0, 30.0]),
        ([np.inf, 0.0], [3.0, 0.0]),
    ],
)
def test_tiny_or_infinite_numbers_suggest_no_false_pattern(got, right):
    @exercise("f")
    def check_f(check, f, right=right):
        check.values(f, [((), right)], atol=0)

    verdict = check_f(lambda: got)
    assert not verdict and "Each number" not in verdict.message
