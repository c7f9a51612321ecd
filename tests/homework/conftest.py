import pytest

from scripts.homework.folders import ZIP, paper_in

from .small_set import set_homework, small_cells, write_set


@pytest.fixture(scope="session")
def problems(tmp_path_factory):
    """A private folder that holds the small set."""
    return write_set(tmp_path_factory.mktemp("privé $HOME's"), small_cells()).parent


@pytest.fixture(scope="session")
def built(problems):
    return set_homework(problems)


@pytest.fixture(scope="session")
def paper(built):
    return paper_in(built / ZIP)
