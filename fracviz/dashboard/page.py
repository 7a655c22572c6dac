"""The entry point of the released `app.py`, and of `fracviz serve`."""

from fracviz.dashboard.dashboard import Dashboard
from fracviz.dashboard.explorer import Explorer
from fracviz.dashboard.host import Host


def create(host: Host | None = None) -> Dashboard:
    """Return the usual dashboard. If a host is given, the dashboard has its limits and its room's link."""
    dashboard = Dashboard(Explorer(limits=host.limits if host else None))
    dashboard.host = host or dashboard.host
    return dashboard
