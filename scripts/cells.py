"""Run a notebook's cell with no kernel. The browser loads this file too."""

import ast
import linecache
from typing import Any


def run_cell(source: str, names: dict[str, Any]) -> Any:
    """Run code as a notebook does, and give the value of its last line."""
    filename = f"<cell {hash(source)}>"
    # From here a verdict or a traceback quotes the line at fault.
    linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
    tree = ast.parse(source, filename)
    last = tree.body[-1] if tree.body else None
    if isinstance(last, ast.Expr):
        tree.body.pop()
    exec(compile(tree, filename, "exec"), names)
    if isinstance(last, ast.Expr):
        return eval(compile(ast.Expression(last.value), filename, "eval"), names)
    return None
