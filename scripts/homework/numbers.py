"""Write a course's numbers into the text and the code of a problem set."""

import ast
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

Numbers = Mapping[str, Any]


def into_text(markdown: str, numbers: Numbers) -> str:
    """Replace each {{ name }} by its value."""

    def shown(found: re.Match[str]) -> str:
        value = _value(found[1], numbers)
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    return re.sub(r"\{\{ (\w+) \}\}", shown, markdown)


def into_check(source: str, numbers: Numbers) -> str:
    """Write out the defaults of a check's arguments, so that it needs no variable."""
    text = source.encode()  # a node's columns count bytes
    starts = [0, *(newline.end() for newline in re.finditer(b"\n", text))]
    functions = [n for n in ast.parse(source).body if isinstance(n, ast.FunctionDef)]
    names = [d for f in functions for d in f.args.defaults if isinstance(d, ast.Name)]
    for name in reversed(names):
        start = starts[name.lineno - 1] + name.col_offset
        literal = _literal(_value(name.id, numbers), name.id).encode()
        text = text[:start] + literal + text[start + len(name.id.encode()) :]
    if text.count(b"np.array(") > source.count("np.array("):
        text = text.replace(b"from helpers", b"import numpy as np\n\nfrom helpers", 1)
    return text.decode()


def into_solution(source: str, numbers: Numbers) -> str:
    """Begin a solution by defining the numbers that it uses."""
    used = {n.id for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Name)}
    lines = [f"{n} = {_literal(numbers[n], n)}\n" for n in numbers if n in used]
    return "".join(lines) + "\n\n" * bool(lines) + source


def _value(name: str, numbers: Numbers) -> Any:
    if name not in numbers:
        raise ValueError(f"{name} is not defined in this problem's `numbers` cell.")
    return numbers[name]


def _literal(value: Any, name: str) -> str:
    if isinstance(value, np.ndarray):
        return f"np.array({_literal(value.tolist(), name)})"
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, dict):
        pairs = (f"{_literal(k, name)}: {_literal(v, name)}" for k, v in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        items = ", ".join(_literal(item, name) for item in value)
        comma = "," * (len(value) == 1)
        return f"[{items}]" if isinstance(value, list) else f"({items}{comma})"
    if value is None or isinstance(value, int | float | str):
        return ast.unparse(ast.Constant(value))
    raise ValueError(
        f"{name} holds a {type(value).__name__}, which cannot be written out. "
        "Use numbers, strings, lists, tuples, dicts or arrays."
    )
