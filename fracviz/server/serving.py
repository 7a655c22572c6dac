"""Run `fracviz serve`, which serves the dashboard to this computer or to a class."""

import errno
import gc
import os
import re
import secrets
import signal
import sys
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import panel as pn
import psutil
from bokeh.settings import settings
from panel.io.server import get_server
from tornado.process import task_id

from fracviz.dashboard.heap import share_one_heap
from fracviz.dashboard.host import Host, handout_link, sibling_link
from fracviz.dashboard.limits import Limits
from fracviz.dashboard.open_files import raise_file_limit
from fracviz.dashboard.page import create
from fracviz.runtime import files, interrupts
from fracviz.runtime.checks import quoted, whole_number
from fracviz.server import auth, connections, known_hosts, network
from fracviz.server.handout_route import Handout
from fracviz.server.room.presenter import Presenter
from fracviz.server.room.routes import Room
from fracviz.server.room.store import Store, default_path
from fracviz.server.terminal_qr import qr_code

# A browser counts as disconnected if it does not answer a ping before the next ping is due. A large transfer
# cannot delay a ping, because `transfer.py` sends it in chunks.
PING_SECONDS = 20.0


@dataclass(frozen=True)
class Options:
    """These options correspond to the flags of `fracviz serve`."""

    limits: Limits
    port: int = 5006
    classroom: bool = False
    address: str | None = None
    origins: Sequence[str] = ()
    prefix: str = ""
    passphrase: str | None = None
    processes: int = 1
    show: bool = False
    room_address: str | None = None
    room_file: str | None = None


def serve(options: Options) -> None:
    """Serve until interrupted. Then end the process at once, without waiting for running solves."""
    port = whole_number("port", options.port, 1, 65535)
    processes = whole_number("num-procs", options.processes, 1, 64)
    if processes > 1 and not hasattr(os, "fork"):
        raise ValueError("num-procs must be 1 on Windows")
    address = options.address or ("0.0.0.0" if options.classroom else network.LOOPBACK)
    all_addresses, local_only = address == "0.0.0.0", address in (network.LOOPBACK, "localhost")
    reachable = network.adapters() if all_addresses else {} if local_only else {address: ""}
    if options.room_address:
        reachable = {_host_name(options.room_address): ""} | reachable
    prefix = f"/{options.prefix.strip('/')}".rstrip("/")

    def link(name: str) -> str:
        return f"http://{name}:{port}{prefix}/app"

    local_link = link("localhost" if all_addresses or local_only else address)
    room_link, *_ = [*map(link, reachable), local_link if options.classroom else ""]
    others = tuple((link(name), adapter) for name, adapter in reachable.items())[1:]
    store = _open_store(options)
    host = Host(options.limits, room_link, others, options.classroom, has_room=bool(store))
    room = store and Room(store, host.limits, auth.cookie_name(port, prefix), bool(options.passphrase))

    def app() -> Any:
        if room and _is_for_presenter(room):
            return Presenter(host, room.store, room.has_passphrase)
        return create(host)

    origins = [origin.lower() for origin in (*network.origins(port, list(reachable)), *options.origins)]
    file_limit = raise_file_limit()
    handout = Handout() if options.classroom else None
    share_one_heap()
    # Bokeh collects garbage whenever a page closes. This call makes the collector skip the libraries.
    gc.freeze()
    _stop_on_signals()  # With several processes, the parent never returns from `get_server`.
    try:
        server = get_server(
            {"/app": app},
            port=port,
            address=address,
            websocket_origin=origins,
            prefix=prefix,
            num_procs=processes,
            location=False,
            check_unused_sessions_milliseconds=2000,
            unused_session_lifetime_milliseconds=10_000,
            websocket_ping_interval=PING_SECONDS,
            http_server_kwargs={"idle_connection_timeout": connections.IDLE_SECONDS},
            extra_patterns=auth.routes(options.passphrase, handout, host.links)
            + (room.routes() if room else []),
            **_authentication(options.passphrase, store),
        )
    except OSError as error:
        _stop_children()
        hint = "; choose another with --port" if error.errno == errno.EADDRINUSE else ""
        raise OSError(f"cannot listen on {address}, port {port} ({error.strerror}){hint}") from None

    from_environment = [origin.lower() for origin in settings.allowed_ws_origin()]
    known_hosts.refuse_unknown(server._tornado, [*origins, *from_environment])
    connections.close_early_if_needed(server._tornado, file_limit)
    auth.name_cookie(server._tornado, port, prefix)
    _stop_on_signals()  # Replace the handler that Panel 1.9 installed, because it waits for LAPACK.
    if not task_id():  # If there are several processes, only the first one prints.
        _announce(local_link, host, options, store)
        if warning := connections.file_limit_warning(file_limit):
            print(warning, flush=True)
    server.start()
    server.io_loop.start()


def _host_name(text: str) -> str:
    if not re.fullmatch(
        r"(?:(?:25[0-5]|2[0-4]\d|1?\d?\d)(?:\.|$)){4}|(?=.*[A-Za-z])\w[\w.-]*", text, re.ASCII
    ):
        raise ValueError(
            "room-address must be an IPv4 address or a host name, without a port or a path, "
            f"not {quoted(text)}"
        )
    return text.lower()


def _open_store(options: Options) -> Store | None:
    if options.room_file and not options.classroom:
        raise ValueError("room-file is used only together with --classroom")
    if not options.classroom:
        return None
    if chosen := options.room_file or os.environ.get("FRACVIZ_ROOM_FILE"):
        return Store(Path(chosen))
    try:
        return Store(default_path(options.port))
    except ValueError as error:  # The class can still be served, for example from a read-only container.
        print(f"Warning: there will be no votes and no scores, because the server {error}.", flush=True)
        return None


def _is_for_presenter(room: Room) -> bool:
    """Return whether the session that is being created belongs to the presenter's browser."""
    request = getattr(pn.state.curdoc and pn.state.curdoc.session_context, "token_payload", {})
    # A link can name its own session. Whoever wrote that link could then connect to the session too.
    names_session = any(key.startswith("bokeh-") for key in request.get("arguments", ()))
    return not names_session and room.is_presenter(request.get("cookies", {}).get(room.presenter_cookie))


def _authentication(passphrase: str | None, store: Store | None) -> dict[str, Any]:
    if not passphrase:
        return {}
    # In a room, the logins survive a restart unless the passphrase has changed.
    own = store.signature("login", passphrase) if store else secrets.token_urlsafe(32)
    return {
        "auth_provider": auth.PassphraseAuth(),
        "cookie_secret": os.environ.get("FRACVIZ_COOKIE_SECRET") or own,
    }


def _announce(local_link: str, host: Host, options: Options, store: Store | None = None) -> None:
    print(f"fracviz is at {local_link} (Ctrl-C stops it)")
    own_link, entrance = local_link, "join" if store else "app"
    if store:
        own_link = f"{sibling_link(local_link, 'presenter')}?secret={store.secret}"
        print(f"Presenter link: {own_link}")
        print("Open this link to lead the room. Do not show it to the class, because it contains a secret.")
        print(f"Votes and scores are kept in {store.path}")
        print("To delete them, use Class on the presenter's page, or stop the server and delete that file.")
    if options.classroom or options.room_address:
        students_link = sibling_link(host.room_link, entrance)
        print(f"The room's link is {students_link}")
        print(qr_code(students_link), end="")
        for link, adapter in host.other_links:
            print(f"If students cannot open that link, try {sibling_link(link, entrance)} ({adapter})")
        if host.other_links:
            print("To put another link in the QR code, use Share on the page or the flag --room-address.")
        if host.serves_handout:
            link = handout_link(host.room_link)
            print(f"A handout that solves by itself is at {link}, and will be ready within a minute.")
            print(qr_code(link), end="")
        if "//localhost" in host.room_link:
            print("The server is not listening on any network, so students cannot reach it.")
    if store:
        print("Your presenter link is at the top of this output.")
    sys.stdout.flush()
    if options.show:
        threading.Thread(target=webbrowser.open, args=(own_link,), daemon=True).start()


def _stop_on_signals() -> None:
    for number in {signal.SIGINT, *interrupts.stop_signals()}:
        signal.signal(number, _stop)


def _stop(number: int, frame: object) -> None:
    _stop_children()
    files.remove_unfinished()
    os._exit(0)


def _stop_children() -> None:
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            command = child.cmdline()  # Do not stop a browser that --show opened, which is also a child.
            if command == psutil.Process().cmdline() or re.search(
                "reading_process|handout_route", " ".join(command)
            ):
                child.terminate()
