"""A real JupyterLab on loopback, and a notebook in it."""

import json
import sys

import nbformat

from tests.support.server import Server

_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}


def jupyter_lab(folder):
    """Start a server for the notebooks in a folder. It keeps its settings there, and asks no other host."""
    for name, values in _SETTINGS.items():
        path = folder / ".settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    flags = (
        "--no-browser --allow-root --ip=127.0.0.1 --IdentityProvider.token=test --expose-app-in-browser "
        "--LabApp.extension_manager=readonly --ServerApp.port_retries=0 "
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    )
    private = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR", "IPYTHONDIR")
    env = {name: str(folder / f".{name}") for name in private}
    env["JUPYTERLAB_SETTINGS_DIR"] = str(folder / ".settings")
    return Server(
        *flags.split(), command=(sys.executable, "-m", "jupyterlab"), cwd=folder, env=env, path="/lab"
    )


def write_notebook(path, cells):
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)], metadata=metadata), path
    )


class Notebook:
    def __init__(self, screen):
        self.screen = screen
        screen.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )
        self.command("application:toggle-left-area")

    def command(self, name, **arguments):
        self.screen.page.evaluate(
            "async ([name, args]) => void (await jupyterapp.commands.execute(name, args))", [name, arguments]
        )

    def run(self, index, also=None):
        """Run a cell, perhaps together with those up to `also`, and return its output."""
        self.screen.page.evaluate(
            """([index, also]) => {
              const notebook = jupyterapp.shell.currentWidget.content;
              notebook.deselectAll();
              notebook.activeCellIndex = index;
              if (also) notebook.extendContiguousSelectionTo(also);
            }""",
            [index, also],
        )
        self.command("notebook:run-cell")
        errors = self.output(index).locator("[data-mime-type$=stderr]").all_inner_texts()
        assert not errors, errors
        return self.output(index)

    def output(self, index):
        return self.screen(".jp-CodeCell").nth(index).locator(".jp-OutputArea")
