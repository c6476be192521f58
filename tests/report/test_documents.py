import os

from crewplan.report.documents import write_workbook
from crewplan.report.files import write_files, written_files
from crewplan.settings import Settings
from tests.report.month import make_report
from warehouse.runs import report_details
from warehouse.runs.registry import Run


def test_a_workbook_that_is_open_in_excel_gets_a_neighbour(tmp_path, monkeypatch, caplog):
    def replace_unless_open(draft, file, replace=os.replace):
        if file.name == "plan.xlsx":
            raise PermissionError(13, "Permission denied")
        replace(draft, file)

    report = make_report()
    (tmp_path / "plan.xlsx").write_text("earlier")
    os.utime(tmp_path / "plan.xlsx", (0, 0))
    monkeypatch.setattr(os, "replace", replace_unless_open)
    write_files(report, tmp_path)
    write_workbook(report, None, tmp_path)
    assert [file.name for file in written_files(tmp_path, report)] == ["plan.csv", "summary.json", "plan-new.xlsx"]
    assert "Use plan-new.xlsx instead" in caplog.text
    assert len(list(tmp_path.iterdir())) == 4


def test_a_page_that_fails_costs_neither_the_plan_nor_the_workbook(tmp_path, caplog):
    report_details.write_documents_of(Run(tmp_path / "gone.duckdb", "new"), make_report(), tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["plan.xlsx"]
    assert "report.html was not written" in caplog.text


def test_a_rejected_plan_leaves_no_workbook_to_be_taken_for_its_own(tmp_path):
    write_workbook(make_report(), None, tmp_path)
    rejected = make_report(settings=Settings(rules={"duty": {"max_legs": 1}}, bases=["JFK", "ORD"]))
    write_files(rejected, tmp_path)
    write_workbook(rejected, None, tmp_path)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["plan-before-new.xlsx", "summary.json"]
