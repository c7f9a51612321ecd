"""Buttons that open a chapter in JupyterLite and, given an address, Binder or Colab."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from ..browser.lite import notebook_address
from ..repository import COLAB_BRANCH, find_repository


def configure(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    options["launch_buttons"] = {}
    if repository := find_repository(Path(app.srcdir)):
        options["repository_url"] = repository.url
        options["repository_branch"] = repository.branch
        options["use_repository_button"] = True
        options["launch_buttons"] = {
            "notebook_interface": "jupyterlab",
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
        }


def send_colab_to_its_copies(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            if button.get("text") == "Colab":
                repository = button["url"].partition("/blob/")[0]
                name = page.rpartition("/")[2]
                button["url"] = f"{repository}/blob/{COLAB_BRANCH}/{name}.ipynb"


def add_jupyterlite(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """The theme has such a button, but shows it only if there is a repository."""
    if context.get("page_source_suffix") != ".ipynb":
        return
    groups = context["header_buttons"]
    launch = next((g for g in groups if g.get("label") == "launch-buttons"), None)
    if launch is None:
        launch = {
            "type": "group",
            "tooltip": "Launch interactive content",
            "icon": "fas fa-rocket",
            "label": "launch-buttons",
            "buttons": [],
        }
        groups.insert(0, launch)
    address = notebook_address(f"{page.rpartition('/')[2]}.ipynb")
    button = {
        "type": "link",
        "text": "JupyterLite",
        "tooltip": "Run this notebook in your browser",
        "icon": "_static/images/logo_jupyterlite.svg",
        "url": context["pathto"](address, 1),
    }
    launch["buttons"].insert(0, button)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", configure)
    app.connect("html-page-context", send_colab_to_its_copies, priority=900)
    app.connect("html-page-context", add_jupyterlite, priority=900)
