"""The page and the workbook of real runs, and `crewplan report`."""

import csv
import html
import io
import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest
from markdown_it import MarkdownIt

NO_HEAVY_IMPORTS = "import sys; sys.modules.update(prefect=None, numba=None)"


@pytest.fixture(scope="module")
def replanned(new_desk):
    """A plan in first/, and in out/ a re-plan without the trip to Hong Kong and with the awkward leg retimed."""
    desk = new_desk()
    assert desk.run("plan legs.csv --out first").returncode == 0
    lines = desk.read("legs.csv").replace("03-05T05:00", "03-05T05:10").splitlines(keepends=True)
    desk.write("fewer.csv", "".join(line for line in lines if "HKG" not in line))
    done = desk.run("replan fewer.csv --from latest --out out")
    assert done.returncode == 0, done.stderr
    desk.write("printed.txt", done.stdout)
    return desk


def page_data(desk, folder):
    return json.loads(re.search(r'id="data">(.*?)</script>', desk.read(f"{folder}/report.html"))[1])


def sheets(desk, folder):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(desk.folder / folder / "plan.xlsx")}


@pytest.mark.parametrize("folder", ["first", "out"])
def test_totals_agree_everywhere(replanned, folder):
    summary, page, book = replanned.summary(folder), page_data(replanned, folder), sheets(replanned, folder)
    ((stored,),) = replanned.sql("SELECT round(sum(total), 2) FROM run_pairings WHERE run_id = ?", summary["run_id"])
    column = book["Pairings"][0].index("Total")
    assert stored > 0
    assert {
        summary["costs"]["total"],
        page["summary"]["costs"]["total"],
        round(sum(page["pairings"]["total"]), 2),
        dict(book["Summary"])["Total cost"],
        round(sum(row[column] for row in book["Pairings"][1:]), 2),
    } == {stored}


def test_an_awkward_name_stays_text(replanned):
    assert replanned.awkward_id in page_data(replanned, "out")["legs"]["leg_id"]
    assert any(replanned.awkward_id in row for row in sheets(replanned, "out")["Legs"])
    assert f"leg {replanned.awkward_id} arrives" in replanned.read("printed.txt")
    for name in ("plan.csv", "changes.csv"):
        cells = [cell for row in csv.reader(io.StringIO(replanned.read(f"out/{name}"))) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "@"))]


def test_an_awkward_name_stays_text_in_prefect(replanned):
    ((flow_run_id,),) = replanned.sql("SELECT flow_run_id FROM runs WHERE kind = 'replan'")
    with closing(sqlite3.connect(Path(replanned.environment["PREFECT_HOME"]) / "prefect.db")) as prefect:
        sql = "SELECT data FROM artifact WHERE flow_run_id = ? AND type = 'markdown'"
        artifacts = prefect.execute(sql, [flow_run_id]).fetchall()
    shown = MarkdownIt().enable("table").render("\n\n".join(json.loads(data) for (data,) in artifacts))
    assert html.escape(replanned.awkward_id) in shown


def test_a_replan_is_compared_with_its_parent(replanned):
    changes = page_data(replanned, "out")["changes"]
    before, after = (replanned.summary(folder)["costs"]["total"] for folder in ("first", "out"))
    assert changes["counts"] == {"kept": 0, "changed": 2, "new": 0, "dropped": 2}
    assert changes["difference"] == round(after - before, 2)


def test_report_writes_the_same_from_the_warehouse_alone(replanned):
    page, book = page_data(replanned, "out"), sheets(replanned, "out")
    for name in ("legs.csv", "fewer.csv", "out/report.html", "out/plan.xlsx"):
        (replanned.folder / name).unlink()
    assert replanned.run("report latest", NO_HEAVY_IMPORTS).returncode == 0
    assert page_data(replanned, "out") == page
    assert sheets(replanned, "out") == book


def test_a_comparison_goes_in_a_folder_of_its_own(replanned):
    first, second = (replanned.summary(folder)["run_id"] for folder in ("first", "out"))
    assert replanned.run(f"report {first} --against {second}", NO_HEAVY_IMPORTS).returncode == 0
    assert page_data(replanned, f"out/{first}-against-{second}")["changes"]["counts"]["new"] == 2
    assert page_data(replanned, "first")["changes"] is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("latest --against nope", "there is no run nope"), ("latest --out crewplan.toml", "it is a file")],
)
def test_bad_arguments(replanned, arguments, message):
    done = replanned.run(f"report {arguments}")
    assert (done.returncode, message in done.stderr) == (2, True)
