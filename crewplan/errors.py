"""What we tell a planner about input that we cannot use."""

from dataclasses import dataclass

MAX_SHOWN = 50


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, where it is, and what to do about it."""

    problem: str
    remedy: str
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        row = None if self.row is None else f"row {self.row}"
        column = None if self.column is None else f"column {self.column}"
        place = ", ".join(part for part in (self.file, row, column) if part)
        return f"{place + ': ' if place else ''}{self.problem}. {self.remedy}."


class InputError(ValueError):
    """Bad input or settings. Carries every fault found in one pass, and any advice on them as a whole."""

    def __init__(self, *faults: Fault, advice: str | None = None) -> None:
        super().__init__(*faults)
        self.faults, self.advice = faults, advice

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MAX_SHOWN]]
        if len(self.faults) > MAX_SHOWN:
            lines.append(f"... and {len(self.faults) - MAX_SHOWN} more.")
        return "\n".join([*lines, self.advice] if self.advice else lines)
