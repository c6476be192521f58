"""Where the scheduled runs find their timetables and publish their plans."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, Field

from crewplan.errors import Fault, InputError
from crewplan.settings import Settings
from crewplan.settings.file import load_settings
from tasks.inputs.crew import DEFAULT_CONFIG, DEFAULT_OUT, DEFAULT_WAREHOUSE
from warehouse.runs.publishing import Publication, Publications


class InboxConfig(BaseModel):
    """The scheduled flows' parameter. Other paths start from `folder`."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    folder: Path
    inbox: Path = Path("inbox")
    config: Path = DEFAULT_CONFIG
    timezone: str = Field(default="UTC", description="The clock by which a scheduled time falls in a month.")
    settle_seconds: float = Field(default=60, ge=0, le=3600, description="How long a file must stay unchanged.")

    @property
    def inbox_folder(self) -> Path:
        return self._path(self.inbox)

    @property
    def config_file(self) -> Path:
        return self._path(self.config)

    @property
    def warehouse(self) -> Path:
        return self._path(self._settings().warehouse or DEFAULT_WAREHOUSE)

    def check(self) -> None:
        """Validate the time zone and the settings file, so that a fault shows before any scheduled run."""
        self.local(datetime.now(UTC))
        self._settings()

    def local(self, moment: datetime) -> datetime:
        try:
            return moment.astimezone(ZoneInfo(self.timezone))
        except (ZoneInfoNotFoundError, ValueError, OSError):
            remedy = "Give a name such as UTC or Asia/Taipei"
            raise InputError(Fault(f"{self.timezone!r:.60} is not a time zone", remedy)) from None

    def flags(self, month: str) -> dict[str, Any]:
        """The settings that make a run that month's."""
        return {"month": month, "out": str(self.out_folder(month)), "warehouse": str(self.warehouse)}

    def out_folder(self, month: str) -> Path:
        return self._path(self._settings().out or DEFAULT_OUT) / month

    def publications(self) -> Publications | None:
        """What the warehouse has published. None before there is a warehouse."""
        file = self.warehouse
        return Publications.read(file) if file.is_file() and file.stat().st_size else None

    def published(self, month: str) -> Publication | None:
        return publications.of_month(month) if (publications := self.publications()) else None

    def published_run(self, month: str) -> str | None:
        """The id of the run whose plan is the month's published one."""
        return published.run_id if (published := self.published(month)) else None

    def _settings(self) -> Settings:
        if not self.config_file.is_file():
            remedy = "Write one with rules and bases; `crewplan init DIR` gives an example"
            raise InputError(Fault("there is no such settings file", remedy, str(self.config_file)))
        return load_settings(self.config_file)

    def _path(self, path: Path | str) -> Path:
        return (self.folder.expanduser() / Path(path).expanduser()).absolute()
