// Plays what is stored in this file: one frame, one for each place of the sliders, or a lesson's.

function storedContent() {
  const text = atob(find("#content").textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return unpack(bytes.buffer);
}

const { frames, sliders = [], lesson, look = { t: null, angle: 0, mesh: false } } = storedContent();

function showFrame(index) {
  const { scene, truth = {}, chart, charts } = frames[index];
  stage.truths = truth;
  // A frame in the form of release 0.1 has one chart.
  stage.charts = charts ?? Object.fromEntries(scene.view.cards.map(({ name }) => [name, chart]));
  stage.show(scene);
  fillPairs(find("#parameters"), scene.runs.map((run) => run.parameters), true);
}

const inputs = sliders.map(({ name, values, start }) => {
  const input = element("input", { type: "range", min: 0, max: values.length - 1, value: start, ariaLabel: name });
  const output = element("output");
  input.oninput = followSliders;
  find("#sliders").append(element("label", {}, name, output, input));
  return { input, output, values };
});

function followSliders() {
  let index = 0;
  for (const { input, output, values } of inputs) {
    output.value = input.ariaValueText = values[input.valueAsNumber];
    index = index * values.length + input.valueAsNumber;
  }
  showFrame(index);
}

if (lesson) {
  lessonBar.onStep = (step) => {
    lessonBar.show(lesson, step);
    showFrame(step);
    stage.setLook(lesson.steps[step].look);
  };
  lessonBar.onStep(0);
} else {
  followSliders();
  stage.setLook(look);
}
