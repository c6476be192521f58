"""Give a command a Prefect server: the user's own, or a temporary one that starts while we read the input.

Prefect reads its settings when it is imported, so nothing here imports it before `connect`.
"""

import os
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

STOP_SECONDS = 20  # for each step of shutting down, so that a hung server cannot hang the command
PORT_REFUSED = 98  # an exit status of the server's process
CLIENT_SECRET, SERVER_SECRET = "PREFECT_API_AUTH_STRING", "PREFECT_SERVER_API_AUTH_STRING"

# The user's environment overrides these.
CLIENT_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
# One flow run needs the API and the recording of task runs and events, and nothing else.
SERVER_SETTINGS = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "1000",
    # Task runs are written as the server stops. A periodic write that stopping cut short would end in a traceback.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "86400",
    "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": "http://127.0.0.1",
    "PREFECT_SERVER_EVENTS_STREAM_OUT_ENABLED": "false",
}
# A server that runs schedules needs every service, and shows its UI. Only that UI's own pages may call it.
SCHEDULER_SETTINGS = {
    "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
    "PREFECT_SERVER_UI_ENABLED": "true",
    "PREFECT_SERVER_UI_API_URL": "/api",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": "http://127.0.0.1",
}


class ServerError(RuntimeError):
    """Prefect's server did not start or does not answer."""


class Server:
    """A server that may still be starting."""

    def __init__(self, log: IO[bytes], port: int | None = None) -> None:
        self._log = log
        self._is_temporary = False
        self._is_ready = False
        # Nobody but this command calls a server without a UI, so it gets a secret that nobody else knows.
        given = os.environ.get(SERVER_SECRET) or os.environ.get(CLIENT_SECRET)
        self._secret = f"crewplan:{secrets.token_urlsafe()}" if port is None else given
        self._process = None if os.environ.get("PREFECT_API_URL") else _spawn(log, port, self._secret)

    @property
    def is_ours(self) -> bool:
        """Whether this command started the server, rather than the user. Known after `connect`."""
        return self._is_temporary

    def connect(self) -> None:
        """Point Prefect at the server. Call this before importing Prefect."""
        if self._is_ready:
            return
        if self._process and (url := self._next_line()):
            self._is_temporary = True
            os.environ["PREFECT_API_URL"] = url
            if self._secret:
                os.environ[CLIENT_SECRET] = self._secret
            os.environ["PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED"] = "false"
            bypassed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
            if bypassed != "*":
                os.environ["no_proxy"] = ",".join(filter(None, (bypassed, "127.0.0.1")))

    def wait(self) -> None:
        """Return once the server answers. There is no time limit, as a first start on a slow disk is long."""
        if self._is_ready:
            return
        if self._is_temporary:
            self._next_line()
        else:
            _check_configured_server()
        self._is_ready = True

    def stop(self) -> None:
        if self._is_ready:
            _send_pending_events()
        if self._process is None:
            return
        try:
            self._process.communicate(timeout=STOP_SECONDS if self._is_ready else 0)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.communicate()
        if self._is_ready:
            sys.stderr.write(self._logged())

    def _next_line(self) -> str:
        assert self._process and self._process.stdout
        if not (line := self._process.stdout.readline()):
            if self._process.wait() == PORT_REFUSED:
                raise ServerError(self._logged().strip())
            raise ServerError(
                f"{self._logged()}Prefect's temporary server did not start. Check or empty its folder, "
                f"{os.environ['PREFECT_HOME']}, or set PREFECT_HOME to another."
            )
        return line.strip()

    def _logged(self) -> str:
        self._log.seek(0)
        return self._log.read().decode(errors="replace")


@contextmanager
def prefect_server(port: int | None = None) -> Iterator[Server]:
    """Start the server without waiting for it, and stop it afterwards. Given a port, it has schedules and a UI."""
    with ExitStack() as stack:
        _set_defaults(stack)
        server = Server(stack.enter_context(tempfile.TemporaryFile()), port)
        stack.callback(server.stop)
        yield server


def _set_defaults(stack: ExitStack) -> None:
    for name, value in CLIENT_DEFAULTS.items():
        os.environ.setdefault(name, value)
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        # The command reports progress and failures itself. The server still gets the whole log.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    if not os.environ.get("PREFECT_HOME"):
        profiles = Path(os.path.expanduser("~/.prefect/profiles.toml"))
        if os.path.isfile(profiles):
            os.environ.setdefault("PREFECT_PROFILES_PATH", str(profiles))
        os.environ["PREFECT_HOME"] = _own_home(stack)


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "crewplan"


def _own_home(stack: ExitStack) -> str:
    """Return a folder for PREFECT_HOME. It is kept between runs, so that the database is built only once."""
    home = cache_folder() / "prefect"
    try:
        home.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=home).close()
    except OSError:
        return stack.enter_context(tempfile.TemporaryDirectory(prefix="crewplan-"))
    return str(home)


def _spawn(log: IO[bytes], port: int | None, secret: str | None) -> subprocess.Popen[str]:
    environment = os.environ | SERVER_SETTINGS
    if port is not None:
        # Prefect would unpack its UI inside its own package, where we may not be able to write.
        pages = {"PREFECT_SERVER_UI_STATIC_DIRECTORY": os.path.join(os.environ["PREFECT_HOME"], "ui")}
        environment = SCHEDULER_SETTINGS | pages | dict(os.environ)
    if secret:
        environment |= {CLIENT_SECRET: secret, SERVER_SECRET: secret}
    environment.pop("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", None)
    return subprocess.Popen(
        # -P keeps a user's own flows.py or tasks.py from shadowing our packages.
        [sys.executable, "-P", "-m", "flows.server.process", *([] if port is None else [str(port)])],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        text=True,
        env=environment,
        start_new_session=True,  # Ctrl-C is for the search, which still needs the server
    )


def _check_configured_server() -> None:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise ServerError(
                f"The Prefect server at {client.api_url} does not answer ({error}). "
                "Start it, or unset PREFECT_API_URL to use a temporary one."
            )


def _send_pending_events() -> None:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=STOP_SECONDS)
    APILogWorker.drain_all(timeout=STOP_SECONDS)
