// Joins the stage to the server, through the parameters and messages of bridge.py.

class Connection {
  constructor(model, channel) {
    const send = (action, details) => channel.send(action, details);
    const address = new Address(stage, send);
    Object.assign(this, { send, address, sharing: new Sharing(send, address) });
    Object.assign(this, { desk: new Desk(stage, lessonBar, address, send) });
    Object.assign(this, { boxes: new Boxes(send), sliders: new Sliders(model.document) });
    this.lostFile = memory.get("sessionStorage", "lostFile");
    this.listenToPage();
    inviteTyping(this.desk.brush, send);

    model.on("status", () => this.showStatus(model.status));
    channel.on("scene", (packet) => stage.show(unpack(packet)));
    channel.on("truth", (packet) => stage.showTruths(unpack(packet)));
    channel.on("chart", (packet) => stage.showCharts(unpack(packet)));
    channel.on("download", (packet) => saveFile(unpack(packet)));
    channel.on("kept", (packet) => memory.set("sessionStorage", "uploads", JSON.stringify(unpack(packet))));
    model.document.on_event("connection_lost", () => {
      if (this.awaitsFile) memory.set("sessionStorage", "lostFile", "yes");
      reconnect(address, this.desk);
    });
    send("ready", { confirms: true, query: location.search.slice(1) });
  }

  listenToPage() {
    const { send } = this;
    find("#doubled input").onchange = ({ target }) => send("doubled", { keep: target.checked });
    // Whether a typeset formula fits is known only while it shows, and in the type of the moment.
    const refit = () => {
      for (const place of document.querySelectorAll("[data-formula]")) place.shown = null;
      showFormulas(this.formulas ?? {});
    };
    find("#formulas").addEventListener("toggle", refit);
    find("#present").addEventListener("click", refit);
    addEventListener("pagehide", () => send("leave"));
  }

  showStatus(status) {
    const { link, message, outdated, drawing, exporting, reading, flags, formulas, estimate } = status;
    const work = status.transfer?.label ? status.transfer : (exporting ?? reading ?? drawing ?? status.transfer);
    const waiting = status.waiting_exports;
    const queue = waiting === 1 ? "1 more file is waiting" : `${waiting} more files are waiting`;
    this.desk.showWork(work && waiting ? { ...work, label: `${work.label} (${queue})` } : work);
    stage.setOutdated(outdated || Boolean(status.transfer?.outdated));

    const texts = status.restore && memory.get("sessionStorage", "uploads");
    if (!texts) this.address.take(link, status.place, status.returns); // While uploads are being restored, the link lacks them.
    this.desk.show(status);
    this.awaitsFile = Boolean(exporting || status.sending);
    if (this.lostFile) {
      this.lostFile = false;
      memory.set("sessionStorage", "lostFile", "");
      showMessage("The connection was lost before your file arrived. Please start the export again.");
    }
    if (this.desk.isNew("typing", flags.custom && !flags.lesson)) this.placeFinalTime(flags.custom && !flags.lesson);
    if (this.desk.isNew("restore", status.restore) && texts) this.send("restore", { texts: JSON.parse(texts) });
    if (this.desk.isNew("tidying", [status.tidying, message])) this.showTidying(status.tidying);
    if (estimate) this.sharing.showEstimate(estimate);
    showFormulas((this.formulas = formulas));
    this.boxes.show(status.boxes);
    this.sliders.show(status.sliders, status.levels);
  }

  showTidying({ changes, doubled }) {
    setText(find("#mesh-changes"), changes);
    find("#mesh-changes").hidden = !changes;
    find("#doubled").hidden = !doubled;
    find("#doubled input").checked = doubled === "kept";
  }

  placeFinalTime(typing) {
    // T belongs with the formulas while they are on show.
    this.finalTime ??= find("#home-of-T .setting");
    find(typing ? "#tools" : "#home-of-T").prepend(this.finalTime);
  }
}

window.fracviz.connect = (model, openChannel) => {
  window.fracviz.connection ??= new Connection(model, openChannel());
};
