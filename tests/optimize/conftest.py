import pytest

from crewplan.optimize.column_generation import loop


@pytest.fixture
def never_listed(monkeypatch):
    """Treat even a tiny timetable as too large to list, so that it takes the path of a real month."""
    monkeypatch.setattr(loop, "_SMALL_DUTIES", -1)


@pytest.fixture(params=["listed", "priced"])
def either_path(request):
    if request.param == "priced":
        request.getfixturevalue("never_listed")
