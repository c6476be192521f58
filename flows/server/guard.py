"""Keep the pages that are open in a browser from calling the local Prefect server."""

from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

LOCAL_NAMES = ("127.0.0.1", "localhost", "::1")


class LocalOnly:
    """Refuses a request that is addressed to another host's name, or that comes from a page other than the UI."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] != "lifespan" and not _is_local(Headers(scope=scope)):
            refusal = PlainTextResponse("This server answers only its own pages, at 127.0.0.1 or localhost.", 403)
            app = refusal if scope["type"] == "http" else WebSocketClose()
        await app(scope, receive, send)


def _is_local(headers: Headers) -> bool:
    # Any port will do, since an SSH tunnel may change it.
    own = f"http://{headers.get('host', '')}"
    try:
        return urlsplit(own).hostname in LOCAL_NAMES and headers.get("origin", own) == own
    except ValueError:
        return False
