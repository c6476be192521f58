import re
from pathlib import Path

import pytest

from tests.without_prefect import AWKWARD_ID

EXAMPLES = re.findall(r'crewplan sql "(.*?)"', (Path(__file__).parents[3] / "docs/audit.md").read_text("utf-8"), re.S)


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM runs",
        "SELECT 1; DROP TABLE runs",
        "DROP TABLE runs; SELECT 1",
        "WITH gone AS (SELECT 1) DELETE FROM runs",
        "COPY runs TO 'copy.csv'",
        "COPY (PIVOT runs ON status) TO 'copy.csv'",
        "EXPLAIN ANALYZE COPY runs TO 'copy.csv'",
        "EXPORT DATABASE 'copy'",
        "ATTACH 'other.duckdb'",
        "LOAD json",
        "SET enable_external_access = true; SELECT 1",
        "FROM 'mine.csv'",
        "FROM read_text('mine.csv')",
        "FROM glob('*')",
        "SET VARIABLE text = (SELECT content FROM read_text('mine.csv')); SELECT getvariable('text')",
        "",
        "SELEC 1",
        "SELECT 'a'::INTEGER",
    ],
)
def test_sql_changes_nothing_and_reads_no_other_file(audit, statement):
    Path("mine.csv").write_text("name\nprivate\n")
    before = {file: file.read_bytes() for file in audit.folder.iterdir()}
    assert "private" not in audit("sql", statement, status=2)
    assert {file: file.read_bytes() for file in audit.folder.iterdir()} == before


def test_text_stays_text(audit):
    query = "SELECT leg_id, -1 AS n, chr(27) || '[2J' AS \"[b]x\" FROM legs WHERE flight LIKE '@%'"
    shown = audit("sql", query)
    assert "leg_id n [b]x" in shown
    assert f"{AWKWARD_ID} -1 \\x1b[2J" in shown
    assert audit("sql", query, "--csv").splitlines()[1].startswith(f"'{AWKWARD_ID},-1,")


@pytest.mark.parametrize(
    ("query", "line"),
    [
        (
            "SELECT 1.50 a, sum(2) a, [1, 2], INTERVAL 1 DAY, DATE '2026-03-02', NULL",
            '1.50,2,"[1, 2]",1 day,2026-03-02,',
        ),
        ("SET VARIABLE n = 7; SELECT getvariable('n');", "7"),
        ("PIVOT (SELECT status FROM runs) ON status", "2"),
        ("DESCRIBE runs", "run_id,VARCHAR,YES,,,"),
        ("SHOW TABLES", "run_plan"),
    ],
)
def test_any_query_is_answered(audit, query, line):
    assert line in audit("sql", query, "--csv").splitlines()[1:]


def test_a_long_answer_is_cut_in_a_table_and_whole_as_csv(audit):
    query = "FROM range(300) ORDER BY 1 DESC"
    shown = audit("sql", query)
    assert "first 200 rows" in shown
    assert [int(line) for line in shown.splitlines() if line.isdigit()] == list(range(299, 99, -1))
    assert len(audit("sql", query, "--csv").splitlines()) == 301


def test_the_examples_in_the_manual_give_rows(audit):
    assert EXAMPLES
    for query in EXAMPLES:
        assert len(audit("sql", query, "--csv").splitlines()) > 1, query
