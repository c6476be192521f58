import io

from rich.console import Console

from crewplan.records import Crew, Progress
from flows.cli.progress import Display

MOMENT = Progress(Crew("[red]\x1b", "CA"), "optimise", 1010.0, 1000.0)
SHOWN = "[red]\\x1b CA: optimise, best cost 1,010, gap 1.00% to the relaxation"


def shown_by(**console):
    screen = io.StringIO()
    with Display(Console(file=screen, width=120, **console), started=0) as display:
        for _ in range(100):
            display.report(MOMENT)
    return screen.getvalue()


def test_a_log_gets_plain_lines_and_no_flood():
    (line,) = shown_by(force_terminal=False).splitlines()
    assert line.endswith(f" s  {SHOWN}")


def test_a_terminal_gets_a_live_line(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    assert SHOWN in shown_by(force_terminal=True, force_interactive=True)
