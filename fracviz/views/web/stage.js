// Shows scenes and charts, and keeps what is the viewer's own: the time and the way of looking.

const mayAutoplay = () => !matchMedia("(prefers-reduced-motion: reduce)").matches;

class Stage {
  constructor() {
    this.scene = null;
    this.panels = [];
    this.truths = {}; // By the key of each run. They arrive after the scene.
    this.onDraw = () => {};
    this.clock = new Clock(() => this.draw());
    this.chart = new ChartCard(find("#chart"));
    this.lesson = new LessonBar();
    find("#show-mesh").onchange = () => this.draw();
    find("#angle").oninput = () => this.refresh();
  }

  get showsMesh() {
    return find("#show-mesh").checked;
  }

  get cutAngle() {
    return find("#angle").valueAsNumber;
  }

  /** As views/setting.py has it. */
  get look() {
    return { t: this.clock.playing ? null : this.clock.time, angle: this.cutAngle, mesh: this.showsMesh };
  }

  setLook({ t, angle, mesh }) {
    find("#show-mesh").checked = mesh;
    find("#angle").value = angle;
    this.clock.setPlaying(t === null && mayAutoplay());
    this.clock.seek(t ?? 0);
    this.refresh();
  }

  refresh() {
    if (this.scene) this.show(this.scene);
  }

  show(scene) {
    const { runs, panels } = scene;
    this.scene = scene;
    document.body.classList.toggle("compared", runs.length > 1);
    this.arrange(runs, panels);
    const overshoots = runs.some(({ fields }) => fields.some(({ overshoot }) => overshoot?.some(Boolean)));
    find("#fields").classList.toggle("overshoots", overshoots); // Keeps room for the remark at all times.
    this.joinTruths();
    this.panels.forEach((panel, index) => panel.show(runs, index, panels[index]));
    this.detail.show(runs);

    setText(find("#problem-note"), scene.note);
    setText(find("#notice"), scene.notice);
    find("#notice").hidden = !scene.notice;
    find("#notice").classList.toggle("lasting", !scene.passing);

    this.clock.setGrid(Math.max(...runs.map((run) => run.duration)), runs.at(-1).steps);
  }

  /** Add them to what shows. The maps stay as they are, since a stroke may be under way on one. */
  showTruths(truths) {
    this.truths = truths;
    if (!this.scene) return;
    const { runs, panels } = this.scene;
    this.joinTruths();
    if (runs.at(-1).mesh.dim === 1) this.panels.forEach((panel, index) => panel.show(runs, index, panels[index]));
    else this.detail.show(runs);
    this.draw();
  }

  joinTruths() {
    const { runs } = this.scene;
    const facts = runs.map(({ truthKey, projection, facts: [cost, ...others] }) => {
      const truth = this.truths[truthKey];
      if (truth?.control) projection.exact = truth.control;
      const trueCost = ["True J", truthKey ? (truth?.cost ?? "…") : "–"];
      return runs.some((run) => run.truthKey) ? [cost, trueCost, ...others] : [cost, ...others];
    });
    fillPairs(find("#facts"), facts);
  }

  /** Build new views only where the last scene's do not fit. */
  arrange(runs, panels) {
    const arrangement = JSON.stringify([panels.map(({ title }) => title), runs.map(({ mesh }) => mesh.dim)]);
    if (arrangement !== this.arrangement) {
      this.arrangement = arrangement;
      for (const panel of this.panels) panel.remove();
      this.panels = panels.map(({ title }) => new Panel(this, title, runs));
      find("#fields").replaceChildren(...this.panels.map((panel) => panel.box));
    }
    const Detail = runs.at(-1).mesh.dim === 2 ? Cut : SpaceTime;
    if (!(this.detail instanceof Detail)) {
      this.detail?.remove();
      this.detail = new Detail(this, find("#cut .legend"));
      find("#cut .body").replaceChildren(this.detail.box);
      find("#cut label").hidden = Detail !== Cut;
      setText(find("#cut h2"), Detail.title);
    }
  }

  draw() {
    if (!this.scene) return;
    for (const panel of this.panels) panel.draw(this.clock.time);
    this.detail.draw(this.clock.time);
    this.onDraw();
  }
}

const stage = new Stage();
window.fracviz = { stage };
