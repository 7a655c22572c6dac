// Joins the stage to the server, through the parameters and messages of bridge.py.

function showMessage(text) {
  setText(find("#message span"), text);
  find("#message").hidden = !text;
}

class Connection {
  constructor(model, channel) {
    const send = (action, details) => channel.send(action, details);
    Object.assign(this, { send, seen: {}, sharing: new Sharing(send), painter: new Painter(send) });
    Object.assign(this, { boxes: new Boxes(send), sliders: new Sliders(model.document) });
    this.listenToPage();

    model.on("status", () => this.showStatus(model.status));
    channel.on("scene", (packet) => this.showScene(unpack(packet)));
    channel.on("truth", (packet) => stage.showTruths(unpack(packet)));
    channel.on("chart", (packet) => stage.chart.show(unpack(packet)));
    channel.on("download", (packet) => saveFile(unpack(packet)));
    channel.on("kept", (packet) => memory.set("sessionStorage", "uploads", JSON.stringify(unpack(packet))));
    model.document.on_event("connection_lost", () => reconnect(this.sharing));
    send("ready", { confirms: true, query: location.search.slice(1) });
  }

  listenToPage() {
    const { send } = this;
    for (const action of ["reset", "pin"]) find(`#${action}`).onclick = () => send(action);
    find("#field-choice").onchange = ({ target }) => send("view", { fields: target.value });
    find("#chart-choice").onchange = ({ target }) => send("view", { chart: target.value });
    for (const button of document.querySelectorAll("[data-lesson]")) {
      button.onclick = () => send("lesson", { name: button.dataset.lesson });
    }
    find("#doubled input").onchange = ({ target }) => send("doubled", { keep: target.checked });
    find("#lesson-close").onclick = () => send("lesson", { name: null });
    stage.lesson.onStep = (step) => send("lesson", { name: this.lessonName, step });
    stage.onDraw = () => this.sharing.followSoon();
    find("#message button").onclick = () => showMessage("");
    addEventListener("pagehide", () => send("leave"));
  }

  /** Whether a part of the status differs from when it was last asked about. */
  isNew(name, value) {
    const [before, now] = [this.seen[name], JSON.stringify(value)];
    this.seen[name] = now;
    return now !== before;
  }

  showScene(scene) {
    stage.show(scene);
    this.painter.markTarget();
  }

  showStatus(status) {
    const { link, message, outdated, drawing, exporting, reading, view, flags, formulas, lesson, look, estimate } = status;
    const work = status.transfer?.label ? status.transfer : (exporting ?? reading ?? drawing ?? status.transfer);
    document.body.classList.toggle("busy", Boolean(work));
    find("#progress").hidden = !work?.label;
    setText(find("#progress span"), work?.label ?? "");
    if (work?.share) find("#progress progress").value = work.share;
    else find("#progress progress").removeAttribute("value");
    stage.chart.setOutdated(outdated || Boolean(status.transfer?.outdated));

    if (this.isNew("message", message)) {
      showMessage(message[0]);
      if (message[0]) stage.refresh(); // Wipes the sketch of a stroke that was refused.
      find("#field-choice").value = view.fields;
      find("#chart-choice").value = view.chart;
    }
    if (this.isNew("flags", flags)) this.showFlags(flags);
    if (this.isNew("lesson", lesson)) stage.lesson.show(lesson?.content ?? null, lesson?.step);
    if (this.isNew("look", look)) stage.setLook(look[0]);
    const texts = status.restore && memory.get("sessionStorage", "uploads");
    if (this.isNew("restore", status.restore) && texts) this.send("restore", { texts: JSON.parse(texts) });
    if (this.isNew("tidying", [status.tidying, message])) this.showTidying(status.tidying);
    if (estimate) this.sharing.showEstimate(estimate);
    this.lessonName = lesson?.name;
    if (!texts) this.sharing.query = link; // While uploads are being restored, the link lacks them.
    this.sharing.followSoon();
    showFormulas(formulas);
    this.boxes.show(status.boxes);
    this.sliders.show(status.sliders, status.levels);
  }

  showTidying({ changes, doubled }) {
    setText(find("#mesh-changes"), changes);
    find("#mesh-changes").hidden = !changes;
    find("#doubled").hidden = !doubled;
    find("#doubled input").checked = doubled === "kept";
  }

  showFlags(flags) {
    for (const part of document.querySelectorAll("[data-when]")) part.hidden = !flags[part.dataset.when];
    const typing = flags.custom && !flags.lesson;
    find("#own-problem").hidden = !typing;
    find("#pin").ariaPressed = String(flags.pinned);
    // T belongs with the formulas while they are on show.
    this.finalTime ??= find("#home-of-T .setting");
    find(typing ? "#tools" : "#home-of-T").prepend(this.finalTime);
    if (!(typing && flags.plane) && this.painter.value) this.painter.choose(0);
  }
}

window.fracviz.connect = (model, openChannel) => {
  window.fracviz.connection ??= new Connection(model, openChannel());
};
