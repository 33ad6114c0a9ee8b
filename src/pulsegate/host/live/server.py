"""Serves the page, pushes the feed to it, and passes its limits on to the board."""

import asyncio
import socket
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

from aiohttp import WSMsgType, web
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pulsegate.design.readings import OPTIONAL, all_readings
from pulsegate.design.settings import SETTINGS
from pulsegate.errors import InputError, ToolError
from pulsegate.host.link.events import SessionEvent, is_series
from pulsegate.host.link.session import Session
from pulsegate.host.live import guard
from pulsegate.host.live.feed import TRACE_S, TREND_S, PageFeed, Place
from pulsegate.host.live.limits import limits, with_limits

_ASSETS = Path(__file__).with_name("assets")
_CONTENT_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".ttf": "font/ttf",
}
_POLL_S = 0.1
# Samples wait this long to be sent together. Anything else goes at once.
_BATCH_S = 0.04
_LONGEST_REQUEST_BYTES = 4096

Listener = Callable[[list[SessionEvent]], None]


class Server:
    """All but the session's polling runs on one event loop, which never waits for a browser."""

    def __init__(self, session: Session, feed: PageFeed, listener: Listener | None = None) -> None:
        self._session, self._feed, self._listener = session, feed, listener
        self._browsers: dict[asyncio.Event, web.Request] = {}
        self._changing = asyncio.Lock()
        self._files = _files()
        self._html = page_html()

    async def serve(self, listening: socket.socket) -> NoReturn:
        """Run until cancelled."""
        app = web.Application(
            middlewares=[guard.refuse_strangers], client_max_size=_LONGEST_REQUEST_BYTES
        )
        app.on_response_prepare.append(guard.add_headers)
        app.on_shutdown.append(self._hang_up)
        app.router.add_get("/", self._page)
        app.router.add_get("/assets/{name}", self._file)
        app.router.add_get("/feed", self._socket)
        app.router.add_post("/settings", self._settings)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.2)
        await runner.setup()
        try:
            await web.SockSite(runner, listening).start()
            await self._pump()
        finally:
            await runner.cleanup()

    async def _pump(self) -> NoReturn:
        loop = asyncio.get_running_loop()
        with ThreadPoolExecutor(1, "session") as poller:
            while True:
                events = await loop.run_in_executor(poller, self._session.poll, _POLL_S)
                self._feed.take(events)
                if not all(map(is_series, events)):
                    for urgent in self._browsers:
                        urgent.set()
                if self._listener:
                    self._listener(events)

    async def _hang_up(self, _: web.Application) -> None:
        # A polite close would wait for a stalled browser.
        for request in self._browsers.values():
            if request.transport:
                request.transport.abort()

    async def _page(self, _: web.Request) -> web.Response:
        return web.Response(text=self._html, content_type="text/html")

    async def _file(self, request: web.Request) -> web.FileResponse:
        path = self._files.get(request.match_info["name"])
        if path is None:
            raise web.HTTPNotFound
        return web.FileResponse(path, headers={"Content-Type": _CONTENT_TYPES[path.suffix]})

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        """The page answers each message, so one at most is on its way, and none goes stale."""
        browser = web.WebSocketResponse(compress=False, max_msg_size=_LONGEST_REQUEST_BYTES)
        await browser.prepare(request)
        place, urgent = Place(), asyncio.Event()
        self._browsers[urgent] = request
        try:
            while True:
                urgent.clear()
                await browser.send_json(self._feed.message_for(place))
                if (await browser.receive()).type is not WSMsgType.TEXT:
                    break
                with suppress(TimeoutError):
                    async with asyncio.timeout(_BATCH_S):
                        await urgent.wait()
        except ConnectionError:
            pass
        finally:
            del self._browsers[urgent]
        return browser

    async def _settings(self, request: web.Request) -> web.Response:
        if request.content_type != "application/json":
            return _refusal(415, "send the limits as application/json")
        try:
            changes = await request.json()
        except (ValueError, LookupError, RecursionError):
            changes = None
        # One change at a time, so that each builds on the last.
        async with self._changing:
            in_force = self._feed.readout.settings
            if in_force is None:
                return _refusal(503, "the limits in force are not known yet: wait for the source")
            try:
                asked = self._session.change_settings(with_limits(in_force, changes))
                read_back = await asyncio.shield(asyncio.wrap_future(asked))
            except InputError as error:
                return _refusal(400, str(error))
            except ToolError as error:
                return _refusal(503, str(error))
            self._feed.readout.settings = read_back
        return web.json_response({"settings": asdict(read_back)})


def page_html() -> str:
    """The page before any data has come, with its labels and units from the tables."""
    templates = Environment(
        loader=FileSystemLoader(_ASSETS), autoescape=True, undefined=StrictUndefined
    )
    return templates.get_template("page.html").render(
        readings=all_readings(),
        optional=OPTIONAL,
        settings=SETTINGS,
        limits=limits(),
        trace_s=TRACE_S,
        trend_s=TREND_S,
    )


def _refusal(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)


def _files() -> dict[str, Path]:
    """All that is served from disk. BokehJS and the font come from their installed packages."""
    bokeh, fonts = _folder_of("bokeh") / "server/static/js", _folder_of("font_roboto") / "files"
    paths = [
        *(path for path in _ASSETS.iterdir() if path.suffix in _CONTENT_TYPES),
        bokeh / "bokeh.min.js",
        bokeh / "bokeh-api.min.js",
        fonts / "Roboto-Regular.ttf",
        fonts / "Roboto-Medium.ttf",
    ]
    return {path.name: path for path in paths}


def _folder_of(package: str) -> Path:
    """Importing Bokeh would take a second, and only its files are needed."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ToolError(f"the package {package} is missing: install Pulsegate again")
    return Path(spec.origin).parent
