// Joins the stage to the server, through the parameters and messages of bridge.py.

function showMessage(text) {
  setText(find("#message span"), text);
  find("#message").hidden = !text;
}

class Connection {
  constructor(model, channel) {
    const send = (action, details) => channel.send(action, details);
    const address = new Address(stage, send);
    Object.assign(this, { send, address, seen: {}, sharing: new Sharing(send, address) });
    Object.assign(this, { brush: new Brush(stage, send), chooser: new Chooser(stage, send), game: new GameTools(stage, send) });
    Object.assign(this, { boxes: new Boxes(send), sliders: new Sliders(model.document) });
    this.listenToPage();

    model.on("status", () => this.showStatus(model.status));
    channel.on("scene", (packet) => stage.show(unpack(packet)));
    channel.on("truth", (packet) => stage.showTruths(unpack(packet)));
    channel.on("chart", (packet) => stage.showCharts(unpack(packet)));
    channel.on("download", (packet) => saveFile(unpack(packet)));
    channel.on("kept", (packet) => memory.set("sessionStorage", "uploads", JSON.stringify(unpack(packet))));
    model.document.on_event("connection_lost", () => reconnect(address));
    send("ready", { confirms: true, query: location.search.slice(1) });
  }

  listenToPage() {
    const { send } = this;
    for (const action of ["reset", "pin", "ordinary", "afresh"]) find(`#${action}`).onclick = () => send(action);
    for (const button of document.querySelectorAll("button[data-lesson]")) {
      button.onclick = () => send("lesson", { name: button.dataset.lesson });
    }
    find("#doubled input").onchange = ({ target }) => send("doubled", { keep: target.checked });
    find("#lesson-close").onclick = () => send("lesson", { name: null });
    lessonBar.onStep = (step) => send("lesson", { name: this.lessonName, step });
    stage.onDraw = () => {
      this.address.followSoon();
      this.game.follow();
    };
    stage.onShow = () => {
      this.brush.mark();
      this.game.strokes.mark();
    };
    stage.walks.onStart = (point) => send("start", { point });
    for (const button of document.querySelectorAll("[data-activity]")) {
      button.onclick = () => {
        const name = button.dataset.activity;
        stage.change({ full: "", point: null });
        if (name === "game" && button.ariaPressed !== "true") this.game.goTo(1);
        send("activity", { name });
      };
    }
    find("#message button").onclick = () => showMessage("");
    // Whether a typeset formula fits is known only while it shows, and in the type of the moment.
    const refit = () => {
      for (const place of document.querySelectorAll("[data-formula]")) place.shown = null;
      showFormulas(this.formulas ?? {});
    };
    find("#formulas").addEventListener("toggle", refit);
    find("#present").addEventListener("click", refit);
    addEventListener("pagehide", () => send("leave"));
  }

  /** Whether a part of the status differs from when it was last asked about. */
  isNew(name, value) {
    const [before, now] = [this.seen[name], JSON.stringify(value)];
    this.seen[name] = now;
    return now !== before;
  }

  showStatus(status) {
    const { link, message, outdated, drawing, exporting, reading, view, flags, formulas, lesson, look, estimate } = status;
    const work = status.transfer?.label ? status.transfer : (exporting ?? reading ?? drawing ?? status.transfer);
    document.body.classList.toggle("busy", Boolean(work));
    find("#progress").hidden = !work?.label;
    setText(find("#progress span"), work?.label ?? "");
    if (work?.share) find("#progress progress").value = work.share;
    else find("#progress progress").removeAttribute("value");
    stage.setOutdated(outdated || Boolean(status.transfer?.outdated));

    const texts = status.restore && memory.get("sessionStorage", "uploads");
    if (!texts) this.address.take(link, status.place, status.returns); // While uploads are being restored, the link lacks them.
    if (this.isNew("message", message)) {
      showMessage(message[0]);
      if (message[0]) stage.refresh(); // Wipes the sketch of a stroke that was refused.
      this.chooser.show(view);
    }
    if (this.isNew("flags", flags)) this.showFlags(flags);
    if (this.isNew("lesson", lesson)) this.showLesson(lesson);
    const moved = this.isNew("place", status.place);
    if (this.isNew("look", look)) stage.setLook(look[0]);
    else if (moved) stage.leaveProblem();
    if (this.isNew("restore", status.restore) && texts) this.send("restore", { texts: JSON.parse(texts) });
    if (this.isNew("tidying", [status.tidying, message])) this.showTidying(status.tidying);
    if (estimate) this.sharing.showEstimate(estimate);
    this.lessonName = lesson?.name;
    showFormulas((this.formulas = formulas));
    this.boxes.show(status.boxes);
    this.sliders.show(status.sliders, status.levels);
  }

  showLesson(lesson) {
    const { name = null, title } = lesson?.following ?? {};
    lessonBar.sequel = { text: name ? `Next lesson: ${title}` : "Leave the lesson", take: () => this.send("lesson", { name }) };
    lessonBar.show(lesson?.content ?? null, lesson?.step);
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
    for (const button of document.querySelectorAll("[data-pressed]")) button.ariaPressed = String(flags[button.dataset.pressed]);
    document.body.classList.toggle("gaming", flags.game);
    // T belongs with the formulas while they are on show.
    this.finalTime ??= find("#home-of-T .setting");
    find(typing ? "#tools" : "#home-of-T").prepend(this.finalTime);
    this.brush.offer({ paints: typing && flags.plane, empty: typing && flags.empty });
  }
}

window.fracviz.connect = (model, openChannel) => {
  window.fracviz.connection ??= new Connection(model, openChannel());
};
