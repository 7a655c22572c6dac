"""One HTML file that plays with no server and no network."""

import base64
import functools

from bokeh.util.paths import static_path

from fracviz.runtime.progress import Progress, silent
from fracviz.scenario import Scenario
from fracviz.solver import solve
from fracviz.views.charts.live import finished_chart
from fracviz.views.layout import templates
from fracviz.views.packet import pack
from fracviz.views.scene import scene


def snapshot(scenario: Scenario, progress: Progress = silent) -> str:
    """The page for one run: its animation, active set, cut, convergence plot and parameters."""
    content = {"scene": scene(solve(scenario, progress)), "chart": finished_chart(scenario, progress)}
    encoded = base64.b64encode(pack(content)).decode()
    return templates().get_template("export/web/snapshot.html").render(bokeh=_bokeh(), content=encoded)


@functools.cache
def _bokeh() -> str:
    bundles = (static_path() / "js" / f"{name}.min.js" for name in ("bokeh", "bokeh-api"))
    return "".join(f"<script>{path.read_text(encoding='utf-8')}</script>" for path in bundles)
