import pytest

from crewplan.checker.plan_file import PLAN_FILE_SCHEMA, read_plan
from crewplan.errors import InputError


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "plan.csv").write_bytes(text.encode(encoding))
    return read_plan(tmp_path / "plan.csv")


def test_a_planners_own_sheet(tmp_path):
    text = "March plan\r\nPairing;Base;Leg;DH;Rank;Note\r\n007;TPE;a; ;Captain;x\r\n\r\n007;TPE; b ;WAHR;f/o;\r\n"
    plan = read(tmp_path, text, "utf-16")
    assert plan.schema == PLAN_FILE_SCHEMA
    assert plan.rows() == [("CA", "007", "TPE", "a", False, 3), ("FO", "007", "TPE", "b", True, 5)]


def test_rank_is_optional_and_so_are_rows(tmp_path):
    header = "pairing_id,base,leg_id,deadhead\n"
    assert read(tmp_path, header + "1,TPE,a,1").rows() == [(None, "1", "TPE", "a", True, 2)]
    assert read(tmp_path, header).is_empty()


def test_every_fault_has_its_row_and_column(tmp_path):
    with pytest.raises(InputError) as caught:
        read(tmp_path, "rank,pairing_id,base,leg_id,deadhead\nCA,,TPE,a,true\nchief,1,TPE,b,true\nCA,1,TPE,c,maybe")
    assert [(f.row, f.column) for f in caught.value.faults] == [(2, "pairing_id"), (3, "rank"), (4, "deadhead")]


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "empty"), ("pairing_id,base,leg_id,dedhead\n1,A,a,0", r"row 1: .*no column deadhead\. Did you mean dedhead")],
)
def test_a_file_that_is_no_plan(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_leg_ids_in_an_unmarked_code_page_need_it_named(tmp_path):
    with pytest.raises(InputError, match="code page"):
        read(tmp_path, "pairing_id,base,leg_id,deadhead\n1,PEK,北京上海航班,0", "gbk")
    assert read_plan(tmp_path / "plan.csv", encoding="gbk")["leg_id"].to_list() == ["北京上海航班"]
