"""The dashboard: `panel serve app.py`."""

from fracviz.dashboard.page import create

create().servable()
