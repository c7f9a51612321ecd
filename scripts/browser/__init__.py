"""Python in the reader's browser: exercises on the page, and JupyterLite."""

from sphinx.application import Sphinx


def setup(app: Sphinx) -> dict[str, bool]:
    for part in ("pyodide", "wheels", "lite", "exercises"):
        app.setup_extension(f"{__name__}.{part}")
    return {"parallel_read_safe": True}
