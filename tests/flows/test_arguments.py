import pytest

from flows.cli.app import joined_lists


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("plan a.csv --bases LGW, MAN", "plan a.csv --bases LGW,MAN"),
        ("plan --bases LGW , MAN ,EDI a.csv", "plan --bases LGW,MAN,EDI a.csv"),
        ("plan --bases=LGW, MAN --seed 1", "plan --bases=LGW,MAN --seed 1"),
        ("replan --lock CA-0001, FO-0001 a.csv", "replan --lock CA-0001,FO-0001 a.csv"),
        ("plan --bases LGW, a.csv", "plan --bases LGW, a.csv"),
        ("plan --bases LGW, --seed 1", "plan --bases LGW, --seed 1"),
        ("plan a, b", "plan a, b"),
    ],
)
def test_a_list_may_have_spaces(typed, meant):
    assert joined_lists(typed.split()) == meant.split()
