"""`fracviz serve`: the dashboard on this computer, or open to a room."""

import errno
import gc
import os
import secrets
import signal
import sys
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import resources
from typing import Any

import panel as pn
import psutil
import segno
from panel.io.server import get_server
from tornado.process import task_id

from fracviz.dashboard import network
from fracviz.dashboard.host import Host
from fracviz.dashboard.housekeeping import share_one_heap
from fracviz.dashboard.limits import Limits
from fracviz.dashboard.page import create
from fracviz.runtime.checks import whole_number


@dataclass(frozen=True)
class Options:
    """As the flags of `fracviz serve` have them."""

    limits: Limits
    port: int = 5006
    classroom: bool = False
    address: str | None = None
    origins: Sequence[str] = ()
    prefix: str = ""
    passphrase: str | None = None
    processes: int = 1
    show: bool = False


def serve(options: Options) -> None:
    """Serve until interrupted. This ends the process, so that no solve in progress delays the exit."""
    port = whole_number("port", options.port, 1, 65535)
    processes = whole_number("num-procs", options.processes, 1, 64)
    if processes > 1 and not hasattr(os, "fork"):
        raise ValueError("num-procs must be 1 on Windows")
    address = options.address or ("0.0.0.0" if options.classroom else network.LOOPBACK)
    everywhere, here = address == "0.0.0.0", address in (network.LOOPBACK, "localhost")
    reachable = network.room_addresses() if everywhere else [] if here else [address]
    prefix = f"/{options.prefix.strip('/')}".rstrip("/")
    links = [
        f"http://{name}:{port}{prefix}/app"
        for name in (["localhost"] if everywhere or here else []) + reachable
    ]
    room_link = links[-len(reachable)] if reachable else links[0] if options.classroom else ""
    host = Host(options.limits, room_link)

    def app() -> pn.Template:
        return create(host)

    share_one_heap()
    gc.freeze()  # Bokeh collects garbage whenever a page closes; it need not look through the libraries.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, _stop)
    try:
        server = get_server(
            {"/app": app},
            port=port,
            address=address,
            websocket_origin=[*network.origins(port, reachable), *options.origins],
            prefix=prefix,
            num_procs=processes,
            location=False,
            check_unused_sessions_milliseconds=2000,
            unused_session_lifetime_milliseconds=10_000,
            websocket_ping_interval=20,  # Notices a phone that left the room.
            **_authentication(options.passphrase),
        )
    except OSError as error:
        hint = "; choose another with --port" if error.errno == errno.EADDRINUSE else ""
        raise OSError(f"cannot listen on {address}, port {port} ({error.strerror}){hint}") from None

    if not task_id():  # The only process, or the first of several.
        _announce(links, host, options)
    server.start()
    server.io_loop.start()


def _authentication(passphrase: str | None) -> dict[str, Any]:
    if not passphrase:
        return {}
    # Panel's own login and logout pages fetch a logo and a font from elsewhere.
    page = str(resources.files(__package__) / "web" / "login.html")
    secret = os.environ.get("FRACVIZ_COOKIE_SECRET") or secrets.token_urlsafe(32)
    return {
        "basic_auth": {"class": passphrase},
        "cookie_secret": secret,
        "login_template": page,
        "logout_template": page,
    }


def _announce(links: list[str], host: Host, options: Options) -> None:
    print(f"fracviz is at {links[0]} (Ctrl-C stops it)")
    if options.classroom:
        print(f"The room's link is {host.room_link}")
        with suppress(UnicodeEncodeError):  # The Share dialog shows the code too.
            segno.make(host.room_link).terminal(compact=True)
        for link in links[1:]:
            if link != host.room_link:
                print(f"If the room cannot reach that, try {link}")
        if "//localhost" in host.room_link:
            print("This computer listens on no network, so the room cannot reach it.")
    sys.stdout.flush()
    if options.show:
        threading.Thread(target=webbrowser.open, args=(links[0],), daemon=True).start()


def _stop(number: int, frame: object) -> None:
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            command = child.cmdline()  # A browser that --show opened is a child too, and stays.
            if command == psutil.Process().cmdline() or "reading_process" in " ".join(command):
                child.terminate()
    os._exit(0)
