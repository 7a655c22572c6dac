// Shows scenes and charts, and keeps what is the viewer's own: the time and the way of looking.

class Stage {
  constructor() {
    this.scene = null;
    this.panels = [];
    this.cutAngle = 0;
    this.clock = new Clock(() => this.draw());
    this.cut = new Cut(this, find("#cut"));
    this.chart = new ChartCard(find("#chart"));
    find("#show-mesh").onchange = () => this.draw();
  }

  get showsMesh() {
    return find("#show-mesh").checked;
  }

  show(scene) {
    const first = !this.scene;
    const { runs, panels } = scene;
    const current = runs.at(-1);
    this.scene = scene;

    const arrangement = JSON.stringify([panels.map(({ title }) => title), runs.map(({ mesh }) => mesh.dim)]);
    if (arrangement !== this.arrangement) {
      this.arrangement = arrangement;
      for (const panel of this.panels) panel.remove();
      this.panels = panels.map(({ title }) => new Panel(this, title, runs));
      find("#fields").replaceChildren(...this.panels.map((panel) => panel.box));
    }
    this.panels.forEach((panel, index) => panel.show(runs, index, panels[index].limit));
    this.cut.show(current);

    fillPairs(find("#facts"), current.facts);
    setText(find("#problem-note"), scene.note);
    setText(find("#notice"), scene.notice);
    find("#notice").hidden = !scene.notice;

    this.clock.setGrid(Math.max(...runs.map((run) => run.duration)), current.steps);
    if (first) this.clock.setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  draw() {
    if (!this.scene) return;
    for (const panel of this.panels) panel.draw(this.clock.time);
    this.cut.draw(this.clock.time);
  }
}

const stage = new Stage();
window.fracviz = { stage };
