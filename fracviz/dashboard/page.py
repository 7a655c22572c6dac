"""The entry point of the released `app.py`, and of `fracviz serve`."""

from fracviz.dashboard.dashboard import Dashboard
from fracviz.dashboard.explorer import Explorer
from fracviz.dashboard.host import Host


def create(host: Host | None = None) -> Dashboard:
    """Return the default dashboard. If a host is given, use its limits and its classroom link."""
    dashboard = Dashboard(Explorer(limits=host.limits if host else None))
    dashboard.host = host or dashboard.host
    return dashboard
