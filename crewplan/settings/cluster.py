"""The `[cluster]` table of the settings."""

from typing import Any, Literal
from urllib.parse import urlsplit

from pydantic import Field, field_validator

from crewplan.files.field_types import Section


class ClusterOptions(Section):
    """How the search is divided, and where the work items run."""

    scheduler: str | None = None
    """A Dask scheduler, as `tcp://host:8786` or `tls://host:8786`. Without one, this machine does the work."""
    wait_seconds: float = Field(default=120, ge=0, le=86_400)
    """How long a run waits while the scheduler has no workers."""
    islands: int = Field(default=1, ge=1, le=256)
    """Searches of each fleet and rank with different seeds. The cheapest parts of their plans are merged."""
    windows: int = Field(default=1, ge=1, le=64)
    """Improve a large month's first plan in this many time windows, each on a worker of its own."""
    regions: Literal["none", "auto"] | dict[str, tuple[str, ...]] = "none"
    """Parts of the network to plan apart: `auto` splits at the bases; a table gives each region's airports."""

    @field_validator("scheduler")
    @classmethod
    def _is_an_address(cls, address: str | None) -> str | None:
        if address is None or not (address := address.strip()):
            return None
        address = address if "://" in address else f"tcp://{address}"
        try:
            parts = urlsplit(address)
            is_whole = parts.scheme in ("tcp", "tls") and parts.hostname and parts.port and not parts.path.strip("/")
        except ValueError:
            is_whole = False
        if not is_whole:
            raise ValueError("write the scheduler's host and port, such as tcp://127.0.0.1:8786")
        return address.rstrip("/")

    @field_validator("regions", mode="before")
    @classmethod
    def _lists_airports(cls, regions: Any) -> Any:
        if isinstance(regions, str) and regions.strip().lower() in ("none", "auto"):
            return regions.strip().lower()
        if isinstance(regions, dict):
            regions = {name: codes.split(",") if isinstance(codes, str) else codes for name, codes in regions.items()}
            if all(
                isinstance(codes, list | tuple) and all(isinstance(c, str) for c in codes) for codes in regions.values()
            ):
                return {name: tuple(filter(None, map(str.strip, codes))) for name, codes in regions.items()}
        raise ValueError('write "none", "auto", or each region\'s airports, such as { asia = ["HKG", "NRT"] }')
