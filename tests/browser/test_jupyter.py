"""The components in a real JupyterLab."""

import re

import pytest
from playwright.sync_api import expect

from fracviz import Scenario, solve
from tests.support.jupyter import Notebook, jupyter_lab, write_notebook

pytestmark = pytest.mark.slow

CELLS = [
    "from fracviz.dashboard import Controls, Dashboard, Explorer, Stage\n"
    "explorer = Explorer(level=2)\nDashboard(explorer)",
    "explorer.mu = 0.01",
    "import panel as pn\n"
    "pn.Row(Controls(explorer, ['s']), Stage(explorer, ['control'], height=300),\n"
    "       explorer.chart('convergence'))",
    "for s in (0.5, 0.3, 0.2):\n    explorer.s = s\n    explorer.wait()",
]


def cost(**values):
    return f"Cost J{solve(Scenario(level=2, **values)).cost:.4g}"


def test_a_dashboard_draws_follows_later_cells_and_leaves_a_hint_when_reopened(visit, tmp_path):
    write_notebook(tmp_path / "a.ipynb", CELLS)
    with jupyter_lab(tmp_path) as lab:
        screen = visit(lab.url + "/tree/a.ipynb?token=test", wait=False)
        notebook = Notebook(screen)
        expect(notebook.run(0).locator("#facts")).to_contain_text(cost())
        dashboard = notebook.run(0)  # This discards the first output, which held Panel's scripts.
        expect(dashboard.locator("#facts")).to_contain_text(cost())
        expect(dashboard.locator(".bk-Legend")).to_contain_text("theory: 1")
        expect(dashboard.locator(".fracviz-hint")).to_be_hidden()
        notebook.run(1)
        expect(dashboard.locator("#facts")).to_contain_text(cost(mu=0.01))

        # To JupyterLab, these keys would mean "make it Markdown" and "delete the cell".
        dashboard.locator(".caption").first.click()
        screen.page.keyboard.type("mdd")
        expect(dashboard.locator("#show-mesh")).to_be_checked()
        expect(screen(".jp-CodeCell")).to_have_count(4)

        notebook.run(2, also=3)  # The second cell runs before the browser has drawn the first.
        row = notebook.output(2)
        expect(row.locator(".bk-Legend")).to_contain_text(re.compile(r"theory: 0\.7(?!\d)"))
        expect(row.locator(".card h2")).to_have_text("Control z̄")
        row.get_by_role("slider", name="Order s").press("ArrowLeft")
        expect(dashboard.locator("#facts")).to_contain_text(cost(s=0.19, mu=0.01))
        expect(row.locator(".bk-Legend")).to_contain_text("theory: 0.69")
        assert screen.errors == []

        notebook.command("docmanager:save")
        screen.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        screen.page.reload()
        expect(dashboard.locator("#placeholder")).to_contain_text("run its cells again")
        expect(row.locator("#placeholder")).to_contain_text("run its cells again")
        screen.page.goto("about:blank")
        screen.errors.clear()  # Panel reports that the old kernel has gone.
