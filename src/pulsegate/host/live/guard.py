"""Keeps other machines and other web sites away from the health data and the alarm limits."""

import errno
import re
import socket

from aiohttp import web
from aiohttp.typedefs import Handler

from pulsegate.errors import InputError

LOOPBACK = "127.0.0.1"
USUAL_HTTP_PORT = 8642

# Any port will do, as a tunnel may change it. It is the name that DNS rebinding cannot forge.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?")
_HEADERS = {
    # BokehJS makes its own style elements. No script may be inline or evaluated.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; font-src 'self'; img-src 'self' data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def listen(http_port: int | None) -> socket.socket:
    """A socket on loopback. With no port asked for: the usual one, or else any that is free."""
    try:
        return socket.create_server((LOOPBACK, USUAL_HTTP_PORT if http_port is None else http_port))
    except OSError as error:
        if http_port is None:
            return listen(0)
        cause = "another program uses it" if error.errno == errno.EADDRINUSE else error.strerror
        raise InputError(
            f"cannot serve the page on port {http_port} ({cause}): "
            "choose another --http-port, or leave it out"
        ) from None


@web.middleware
async def refuse_strangers(request: web.Request, handler: Handler) -> web.StreamResponse:
    host = request.headers.get("Host", "").lower()
    own_origin = f"http://{host}"
    # Browsers name the origin of every socket and POST, so one with none is from no web site.
    if not _OWN_HOST.fullmatch(host) or request.headers.get("Origin", own_origin) != own_origin:
        raise web.HTTPForbidden(text="Refused: open the address that pulsegate live printed.")
    return await handler(request)


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
