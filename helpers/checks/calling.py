"""Call a student's function, and turn whatever goes wrong into a verdict."""

import dis
import io
import linecache
import numbers
import traceback
import warnings
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from copy import deepcopy
from typing import Any

import numpy as np

from .clock import Clock, TimeUp
from .verdict import NOT_ATTEMPTED, Failure, is_blank

_ENDLESS = "Can the loop there ever end? If it can, it is too slow: work on arrays."
_WHAT_TO_RUN = (
    "If the chapter defines it, run the first code cell and each cell that starts "
    '"# The exercises use this", then the check again. If not, check the spelling.'
)
_IN_A_BROWSER = {
    "from dtype('int64') to dtype('int32')": "In a browser, NumPy wants counts and "
    "positions in 32 bits, and rng gives 64. Convert them with .astype(int)."
}
_EMPTY_BODY = {"RESUME", "NOP", "LOAD_CONST", "RETURN_VALUE", "RETURN_CONST"}


class _FirstLines(io.StringIO):
    """Keeps the start of what is printed: a loop may print without end."""

    def write(self, text: str) -> int:
        super().write(text[: max(1000 - self.tell(), 0)])
        return len(text)


class Answer:
    """A student's function. Calling it gives its result, or raises Failure.

    `advice` pairs words that an error may hold, or "endless", with a sentence.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        clock: Clock,
        name: str = "",
        advice: Mapping[str, str] | None = None,
    ) -> None:
        self.function, self.clock, self.advice = function, clock, advice or {}
        self.name = name or getattr(function, "__name__", "function")
        self.arguments: tuple[Any, ...] = ()
        self.printed = ""

    def __call__(self, *arguments: Any) -> Any:
        self.arguments, screen = arguments, _FirstLines()
        copies = [
            a if isinstance(a, np.random.Generator) else deepcopy(a) for a in arguments
        ]
        try:
            with (
                redirect_stdout(screen),
                warnings.catch_warnings(action="ignore"),
                np.errstate(all="ignore"),
            ):
                result = self.clock.run(self.function, *copies)
        except NotImplementedError:
            raise Failure(NOT_ATTEMPTED.message, attempted=False) from None
        except TimeUp as stop:
            raise Failure(
                f"{self.call} was stopped after {self.clock.seconds:g} seconds.",
                self._own_line(stop),
                self.advice.get("endless", _ENDLESS),
            ) from None
        except (Exception, SystemExit) as error:
            raise self._raised(error) from None
        finally:
            self.printed = screen.getvalue()
        if is_blank(result) and self.printed:
            raise Failure(
                f"{self.call} printed something, but returned nothing.",
                "print only shows a value. Use return to hand it back.",
            )
        return result

    @property
    def call(self) -> str:
        """The latest call, as it would be typed."""
        return f"{self.name}({', '.join(map(brief, self.arguments))})"

    def show_printed(self) -> None:
        """Print the start of what the latest call printed: it may help find a bug."""
        lines = self.printed.splitlines()
        for line in lines[:10] + ["…"] * (len(lines) > 10):
            print(line)

    def is_untouched(self) -> bool:
        """Whether the function does nothing at all, as a starter does."""
        code = getattr(self.function, "__code__", None)
        steps = dis.get_instructions(code) if code else None
        return steps is not None and all(
            step.opname in _EMPTY_BODY
            and ("CONST" not in step.opname or is_blank(step.argval))
            for step in steps
        )

    def _raised(self, error: BaseException) -> Failure:
        text = f"{type(error).__name__}: {str(error).strip():.300}"
        errors = [*_IN_A_BROWSER.items(), *self.advice.items()]
        known = [advice for words, advice in errors if words in text]
        if type(error) is NameError:
            known = [_WHAT_TO_RUN]
        return Failure(f"{self.call} raised {text}", self._own_line(error), *known[:1])

    def _own_line(self, error: BaseException) -> str:
        """The deepest line of the traceback that is in the function's own cell."""
        cell = getattr(getattr(self.function, "__code__", None), "co_filename", "")
        own = [
            number
            for frame, number in traceback.walk_tb(error.__traceback__)
            if frame.f_code.co_filename == cell and number
        ]
        if not own:
            return ""
        source = linecache.getline(cell, own[-1]).strip()
        return f"Line {own[-1]}: {source}" if source else f"See line {own[-1]}."


def brief(value: Any) -> str:
    """A value in a few characters, with no memory address."""
    if isinstance(value, np.random.Generator):
        return "rng"
    if isinstance(value, np.ndarray | np.generic) and value.size <= 40:
        value = value.tolist()
    if isinstance(value, float):
        return repr(float(f"{value:.12g}"))
    if isinstance(value, numbers.Number):
        return str(value)
    if callable(value) and hasattr(value, "__name__"):
        return str(value.__name__)
    if isinstance(value, list) and len(value) <= 40:
        text = f"[{', '.join(map(brief, value))}]"
    else:
        text = repr(value)
    if len(text) <= 60 and " at 0x" not in text and "\n" not in text:
        return text
    shape = (len(value),) if isinstance(value, list) else getattr(value, "shape", ())
    return f"<{' × '.join(f'{n:,}' for n in shape)} values>" if shape else "…"
