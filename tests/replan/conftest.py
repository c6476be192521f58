from unittest import mock

import pytest

from tests.replan.office import Office


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """The page and the workbook have their own tests, and would double the time of these."""
    with mock.patch("tasks.report.write_documents_of"):
        yield Office(tmp_path_factory.mktemp("office"))
