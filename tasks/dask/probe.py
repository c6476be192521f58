"""Find out at once whether the Dask scheduler is there. Nothing here imports Dask or Prefect."""

import socket
from importlib.util import find_spec
from urllib.parse import urlsplit

CONNECT_SECONDS = 5  # a live scheduler answers sooner, and a wrong address should fail quickly


class ClusterError(RuntimeError):
    """The Dask cluster cannot do the work."""

    def __init__(self, message: str, is_transient: bool = False) -> None:
        super().__init__(message)
        self.is_transient = is_transient


def check_scheduler(address: str | None) -> None:
    if address is None:
        return
    if find_spec("prefect_dask") is None:
        raise ClusterError("cluster.scheduler needs prefect-dask. Install crewplan[cluster], or remove the setting.")
    parts = urlsplit(address)
    try:
        socket.create_connection((parts.hostname, parts.port or 0), CONNECT_SECONDS).close()
    except OSError as error:
        raise unreachable(address, error.strerror or str(error)) from None


def unreachable(address: str, cause: str) -> ClusterError:
    remedy = "Start it, or remove cluster.scheduler from the settings to plan on this machine."
    return ClusterError(f"The Dask scheduler at {address} does not answer ({cause}). {remedy}", is_transient=True)
