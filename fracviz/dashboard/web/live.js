// Joins the stage to the server, through the parameters and messages of bridge.py.

function saveFile({ name, content }) {
  const href = URL.createObjectURL(new Blob([content]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function showMessage(text) {
  setText(find("#message span"), text);
  find("#message").hidden = !text;
}

/** Bokeh's inputs and slider handles come without names that a screen reader could use. */
function labelWidgets() {
  for (const place of document.querySelectorAll(".widget")) {
    const names = place.dataset.label.split("|");
    const inputs = find("[data-root-id] > *", place)?.shadowRoot?.querySelectorAll("input, select, [role=slider]");
    inputs?.forEach((input, index) => input.setAttribute("aria-label", names[index]));
  }
}

class Connection {
  constructor(model) {
    this.model = model;
    this.messageSerial = null;
    const follow = (name, handle) => {
      model.on(name, () => handle(model[name]));
      handle(model[name]);
    };
    follow("scene", (bytes) => bytes.byteLength && stage.show(unpack(bytes)));
    follow("chart", (chart) => chart.title && stage.chart.show(chart));
    follow("download", (bytes) => bytes.byteLength && saveFile(unpack(bytes)));
    follow("status", (status) => this.showStatus(status));
    for (const action of ["reset", "export"]) find(`#${action}`).onclick = () => model.send_msg(action);
    find("#message button").onclick = () => showMessage("");
  }

  showStatus({ link, message, outdated, drawing, exporting }) {
    const work = exporting ?? drawing;
    document.body.classList.toggle("busy", Boolean(work));
    find("#progress").hidden = !work?.label;
    setText(find("#progress span"), work?.label ?? "");
    if (work?.share) find("#progress progress").value = work.share;
    else find("#progress progress").removeAttribute("value");

    if (message[1] !== this.messageSerial) showMessage(message[0]);
    this.messageSerial = message[1];
    stage.chart.setOutdated(outdated);
    history.replaceState(null, "", link ? `?${link}` : location.pathname);
    labelWidgets();
  }
}

window.fracviz.connect = (model) => {
  window.fracviz.connection ??= new Connection(model);
};
