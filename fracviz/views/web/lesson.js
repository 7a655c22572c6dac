// The words of a lesson's step, the class's prediction, and the verdict on it one step later.

class LessonBar {
  constructor() {
    this.lesson = null;
    this.predictions = [];
    this.onStep = () => {};
    find("#lesson-back").onclick = () => this.move(-1);
    find("#lesson-next").onclick = () => this.move(+1);
  }

  move(direction) {
    const step = this.step + direction;
    if (step >= 0 && step < this.lesson.steps.length) this.onStep(step);
  }

  show(lesson, step) {
    if (lesson?.title !== this.lesson?.title) this.predictions = [];
    Object.assign(this, { lesson, step });
    find("#lesson").hidden = !lesson;
    if (!lesson) return;
    const { text, question, choices } = lesson.steps[step];
    setText(find("#lesson h2"), `${lesson.title} · ${step + 1} of ${lesson.steps.length}`);
    find("#lesson-back").disabled = step === 0;
    find("#lesson-next").disabled = step === lesson.steps.length - 1;

    setRichText(find("#lesson-text"), text);
    const [predicted, asked] = [this.predictions[step - 1], lesson.steps[step - 1]];
    if (predicted && asked.answer) {
      const verdict = predicted === asked.answer ? "✓ As you predicted. " : "✗ Not as you predicted. ";
      find("#lesson-text").prepend(element("span", { className: "verdict" }, verdict));
    }

    const buttons = choices.map((choice, index) => {
      const button = element("button", { ariaPressed: String(this.predictions[step] === index + 1) });
      setRichText(button, choice);
      button.onclick = () => {
        this.predictions[step] = index + 1;
        for (const other of buttons) other.ariaPressed = String(other === button);
      };
      return button;
    });
    const prompt = element("b");
    setRichText(prompt, question);
    find("#lesson-question").replaceChildren(prompt, ...buttons);
  }
}
