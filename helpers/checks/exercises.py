"""Turn the body of a check cell into the check of an exercise."""

import builtins
import math
from collections.abc import Callable, Collection, Mapping
from types import FunctionType
from typing import Any

import numpy as np
from scipy import special, stats

from .calling import Answer
from .clock import Clock
from .expectations import Check
from .running import Runner
from .tools import generator_type, refuse_names
from .verdict import NOT_ATTEMPTED, Failure, Verdict, chosen_seed

_LIBRARIES = {"math": math, "np": np, "special": special, "stats": stats}


def exercise(
    *names: str,
    only: Collection[str] = (),
    forbid: Mapping[str, str] | None = None,
    errors: Mapping[str, str] | None = None,
) -> Callable[[Callable[..., None]], Callable[..., Verdict]]:
    """Make the check of an exercise from a function that states what is expected.

    That function is given a `Check` and the student's functions, whose results reach
    it as arrays. It sees `math`, `np`, `special` and `stats`, and none of the
    notebook's variables, so that none of them can upset it. To hand it one, give
    it a further argument with that default.

    Call the finished check with no arguments to judge the notebook's own functions, or
    pass others. Its seed is ``seed=``, or else the environment variable
    ``BOOK_CHECK_SEED``, or else 1. It takes at most about 10 seconds, or as many as
    ``BOOK_CHECK_SECONDS`` says.

    Parameters
    ----------
    *names : str
        The functions that the student writes.
    only : list of str
        The methods of `rng` that the student may use. By default, all.
    forbid : dict
        Names that are ruled out, such as ``"cos sin"`` or ``"rng.poisson"``, each
        with the reason.
    errors : dict
        Words that an exception may hold, or ``"endless"``, each with advice.

    Examples
    --------
    >>> @exercise("ramp", only=["random"])
    ... def check_ramp(check, ramp):
    ...     slips = {stats.beta(0.5, 1): "That applies the cdf. Invert it."}
    ...     check.sample(ramp, stats.beta(2, 1), slips=slips)
    >>> check_ramp(lambda size, rng: rng.random(size) ** 2)  # doctest: +ELLIPSIS
    ✗ The values are too small: mean 0.33..., expected 0.667.
      That applies the cdf. Invert it.
    """
    if not names or not all(isinstance(name, str) for name in names):
        raise TypeError('Name the student\'s function, as in @exercise("ramp").')
    limited = generator_type(only, forbid or {})

    def finish(body: Callable[..., None]) -> Callable[..., Verdict]:
        alone = FunctionType(
            body.__code__,
            {"__builtins__": builtins, **_LIBRARIES},
            argdefs=body.__defaults__,
            closure=body.__closure__,
        )

        def check(*functions: Any, seed: int | None = None) -> Verdict:
            if len(functions) not in (0, len(names)):
                raise TypeError(f"Pass no function, or one for each of {names}.")
            runner = Runner(chosen_seed(seed), limited, Clock())
            try:
                found = functions or [body.__globals__.get(name) for name in names]
                answers = [
                    _answer(function, name, runner.clock, errors, forbid or {})
                    for function, name in zip(found, names, strict=True)
                ]
                if all(answer.is_untouched() for answer in answers):
                    return NOT_ATTEMPTED
                return _judge(alone, runner, answers)
            except Failure as failure:
                return failure.verdict
            finally:
                if runner.latest:
                    runner.latest.show_printed()

        return check

    return finish


def _answer(
    function: Any,
    name: str,
    clock: Clock,
    errors: Mapping[str, str] | None,
    forbid: Mapping[str, str],
) -> Answer:
    if function is None:
        raise Failure(
            f"{name} is not defined yet. Run the cell above, then this one again.",
            attempted=False,
        )
    if not callable(function):
        raise Failure(
            f"{name} is no longer a function: a variable has taken its name.",
            "Run the cell above, then this one again.",
        )
    refuse_names(function, forbid)
    return Answer(function, clock, name, errors)


def _judge(body: Callable[..., None], runner: Runner, answers: list[Answer]) -> Verdict:
    """Run a check's body. A failure that luck could explain must happen twice."""

    def attempt() -> Verdict:
        check = Check(runner)
        try:
            with np.errstate(all="ignore"):
                body(check, *map(runner.guard, answers))
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            if runner.latest is None:
                raise  # the answer has not run yet, so the fault is the check's own
            raise Failure(
                f"The check could not read what {runner.call} returned. Is it what "
                "the exercise asks for?",
                f"{type(error).__name__}: {error}",
            ) from None
        if not check.findings:
            raise ValueError("This check expects nothing, so it could never fail.")
        return Verdict(True, "\n".join(check.findings))

    try:
        return attempt()
    except Failure as first:
        if first.by_chance and runner.clock.used() < runner.clock.spare() / 2:
            return attempt()
        raise
