"""The book's own Sphinx extension, which _config.yml loads."""

from sphinx.application import Sphinx

from ..kernels import prepare_kernels


def setup(app: Sphinx) -> dict[str, bool]:
    prepare_kernels()
    for part in (
        "cache",
        "mathjax",
        "launch",
        "downloads",
        "solutions",
        "figures",
        "typography",
        "printing",
    ):
        app.setup_extension(f"{__name__}.{part}")
    app.setup_extension("scripts.browser")
    return {"parallel_read_safe": True}
