"""Every notebook gives its stored outputs in a browser too: 32 bits, and no threads."""

import pytest
from nbformat import from_dict

from scripts.notebooks import figures, notebook_paths, printed, read, tags
from tests.browser.conftest import open_page
from tests.browser.lite_kernel import started_kernel
from tests.notebook_rules import code_cells


@pytest.fixture(scope="module")
def shared_kernel(browser, pyodide_copy, tmp_path_factory):
    with (
        open_page(browser, pyodide_copy) as page,
        started_kernel(page, tmp_path_factory.mktemp("kernel")) as kernel,
    ):
        yield kernel


@pytest.fixture
def kernel(shared_kernel):
    shared_kernel.forget()
    yield shared_kernel
    assert shared_kernel.page.problems == []


def run(kernel, source):
    """The cell with its outputs, if it neither raised nor warned."""
    outputs = kernel.run(source)
    stderr = "".join(out.text for out in outputs if out.get("name") == "stderr")
    assert not stderr, f"{source}\n\n{stderr}"
    return from_dict({"outputs": outputs})


@pytest.mark.parametrize("path", notebook_paths(), ids=lambda path: path.stem)
def test_notebook_gives_its_stored_outputs(kernel, path):
    for stored in code_cells(read(path)):
        fresh = run(kernel, stored.source)
        assert len(figures(fresh)) == len(figures(stored)), stored.source
        if "timing" not in tags(stored):
            assert printed(fresh) == printed(stored), stored.source


def test_the_platform_is_as_the_book_describes_it(kernel):
    source = """import numpy as np
print(np.array([1]).dtype, np.array([2**30]) * 4, np.float64(1) / 0)"""
    assert printed(run(kernel, source)) == "int32 [0] inf\n"


def test_an_impossible_covariance_is_refused_though_numpy_gives_nan(kernel):
    source = """import numpy as np
from helpers import mvn_sample
print(np.isnan(np.linalg.cholesky([[1, 2], [2, 1]])).any())
try:
    mvn_sample([0, 0], [[1, 2], [2, 1]], 3, rng=1)
except ValueError as error:
    print("indefinite" in str(error))"""
    assert printed(run(kernel, source)) == "True\nTrue\n"


def test_replicate_gives_the_same_results_with_no_processes(kernel):
    source = """import numpy as np
from helpers import replicate
results = replicate(lambda rng: rng.random(), 200, rng=7, n_jobs=2)
results.tolist() == [rng.random() for rng in np.random.default_rng(7).spawn(200)]"""
    assert printed(run(kernel, source)) == "True"


CHECK = """import os
from unittest.mock import patch
import numpy as np
from helpers.checks import exercise

@exercise("copies")
def check_copies(check, copies):
    check.values(copies, [(2, [1, 1])])

with patch.dict(os.environ, BOOK_CHECK_SECONDS="{seconds}"):
    print(check_copies())"""
SWALLOWS_THE_STOP = """while True:
        try:
            while True: n += 1
        except:
            pass"""


def verdict_on(kernel, body, seconds):
    run(kernel, f"def copies(n):\n    {body}")
    return printed(run(kernel, CHECK.format(seconds=seconds)))


@pytest.mark.parametrize("body", ["while True: pass", SWALLOWS_THE_STOP])
def test_a_check_stops_an_endless_loop(kernel, body):
    assert "copies(2) was stopped after 2 seconds" in verdict_on(kernel, body, 2)


def test_a_check_survives_endless_recursion(kernel):
    assert "raised RecursionError" in verdict_on(kernel, "return copies(n)", 300)


def test_a_check_says_how_to_get_32_bit_counts(kernel):
    body = "return np.repeat([1], np.array([n], np.int64){})"
    assert "with .astype(int)" in verdict_on(kernel, body.format(""), 300)
    assert verdict_on(kernel, body.format(".astype(int)"), 300).startswith("✓")
