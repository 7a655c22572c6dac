"""One visitor's page: it holds the scenario, and joins the widgets, the work and the browser."""

from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any
from urllib.parse import urlencode

import numpy as np
import panel as pn

from fracviz import spelling
from fracviz.dashboard import limits
from fracviz.dashboard.bridge import Bridge, Outbox
from fracviz.dashboard.controls import Controls
from fracviz.dashboard.drawing import draw
from fracviz.dashboard.worker import Task, Worker
from fracviz.export.snapshot import snapshot
from fracviz.scenario import Scenario
from fracviz.views.layout import templates
from fracviz.views.packet import pack


def create() -> pn.Template:
    """The page for the session that is being opened."""
    return Page().template


class Page:
    """All methods run on the document's thread."""

    def __init__(self) -> None:
        self._serials = count()
        self._controls = Controls(self._edit)
        self._bridge = Bridge(self._receive)
        outbox = Outbox(pn.state.curdoc, self._deliver)
        self._drawing, self._exporting = Worker(outbox.post, "drawing"), Worker(outbox.post, "exporting")
        self.template = pn.Template(
            templates().get_template("dashboard/web/page.html"),
            items=self._controls.widgets | {"bridge": self._bridge},
            location=False,
        )
        pn.state.on_session_destroyed(self._close)

        link = {
            name: values[-1].decode(errors="replace")
            for name, values in pn.state.session_args.items()
            if not name.startswith("bokeh-")
        }
        self._drawn = Scenario()
        scenario, complaints = spelling.salvage(link, Scenario(), limits.check)
        self._request(
            scenario, "Part of the link was ignored: " + "; ".join(complaints) if complaints else ""
        )

    def _edit(self, texts: dict[str, str]) -> None:
        try:
            scenario = replace(
                self._wanted, **{name: spelling.read(name, text) for name, text in texts.items()}
            )
            limits.check(scenario)
        except ValueError as error:
            self._controls.show(self._wanted)
            self._say(str(error))
        else:
            self._request(scenario)

    def _receive(self, message: Any) -> None:
        if message == "reset":
            self._request(Scenario(problem=self._wanted.problem))
        elif message == "export":
            self._set_status(exporting={"label": "Exporting", "share": 0})
            self._exporting.submit(partial(_export, self._wanted, next(self._serials)))

    def _request(self, scenario: Scenario, message: str = "") -> None:
        self._drawing.submit(partial(draw, scenario))
        self._adopt(scenario, message, outdated=True, drawing={"label": "", "share": 0})

    def _adopt(self, scenario: Scenario, message: str, **status: Any) -> None:
        self._wanted = scenario
        self._controls.show(scenario)
        self._say(message, link=urlencode(spelling.differences(scenario)), **status)

    def _deliver(self, updates: dict[str, Any]) -> None:
        self._drawn = updates.get("drawn", self._drawn)
        status = {topic: updates[topic] for topic in ("drawing", "exporting") if topic in updates}
        if "chart" in updates:
            status["outdated"] = False
        parameters = {name: updates[name] for name in ("scene", "chart", "download") if name in updates}
        self._bridge.param.update(**parameters, status=self._bridge.status | status)
        if "drawing_failure" in updates:
            self._adopt(self._drawn, updates["drawing_failure"])
        if "exporting_failure" in updates:
            self._say(updates["exporting_failure"])

    def _say(self, message: str, **status: Any) -> None:
        # The serial number makes the same message show again after it was dismissed.
        self._set_status(message=[message, next(self._serials)], **status)

    def _set_status(self, **status: Any) -> None:
        self._bridge.status = self._bridge.status | status

    def _close(self, context: object) -> None:
        self._drawing.cancel()
        self._exporting.cancel()


def _export(scenario: Scenario, serial: int, task: Task) -> None:
    task.job.step_back()
    content = np.frombuffer(snapshot(scenario, task.progress).encode(), np.int8)
    task.send(download=pack({"name": "fracviz.html", "content": content, "serial": serial}))
