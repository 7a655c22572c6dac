// Links, uploads and downloads.

function saveFile({ name, content }) {
  const href = URL.createObjectURL(new Blob([content]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const asBase64 = (file) =>
  new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onerror: () => reject(reader.error) });
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.readAsDataURL(file);
  });

class Sharing {
  constructor(send, address) {
    this.send = send;
    this.address = address;

    const picker = find("#picker");
    for (const button of document.querySelectorAll("[data-picks]")) button.onclick = () => picker.click();
    picker.onchange = () => this.upload([...picker.files]).finally(() => (picker.value = ""));

    find("#export-step").onclick = () => send("export", { suffix: ".html", look: stage.look });
    find("#export-lesson").onclick = () => send("export", { suffix: ".html", look: stage.look, lesson: true });
    find("#export-live").onclick = () => send("export", { suffix: ".html", look: stage.look, lesson: Boolean(lessonBar.lesson), live: true });
    find("#save").onclick = () => send("export", { suffix: ".json", look: stage.look });
    find("#order").oninput = () => this.estimate();
    find("#order").onsubmit = (event) => {
      event.preventDefault();
      send("export", this.order);
      find("#share").close();
    };
    find("[data-opens=share]").onclick = () => {
      this.showLink();
      this.estimate();
    };
    find("#copy").onclick = copyLink;
    find("#room-choice")?.addEventListener("change", ({ target }) => {
      find("#room img").src = target.selectedOptions[0].dataset.code;
      setText(find("#room figcaption"), target.value);
      if (find("#room-handout")) {
        find("#room-handout img").src = target.selectedOptions[0].dataset.handoutCode;
        setText(find("#room-handout figcaption"), target.selectedOptions[0].dataset.handout);
      }
      find("#link").dataset.base = target.value;
      this.showLink();
    });
  }

  showLink() {
    this.address.showLink(find("#link").dataset.base || undefined);
  }

  get order() {
    const [suffix, part = null] = find("#format").value.split(" ");
    const isPage = suffix === ".html";
    if (part === "live") return { suffix, live: true, lesson: Boolean(lessonBar.lesson), look: stage.look };
    const lesson = isPage && Boolean(lessonBar.lesson) && find("#whole-lesson").checked;
    const inputs = isPage && !lesson ? [...document.querySelectorAll("[data-slider]")] : [];
    const sliders = Object.fromEntries(inputs.map((input) => [input.dataset.slider, input.value]));
    return { suffix, part, lesson, sliders, look: isPage ? stage.look : { t: stage.clock.time } };
  }

  estimate() {
    find("#snapshot-options").hidden = this.order.suffix !== ".html" || Boolean(this.order.live);
    this.send("estimate", this.order);
  }

  showEstimate({ text, allowed }) {
    setText(find("#estimate"), text);
    find("#estimate").className = allowed ? "" : "mistake";
    find("#download").disabled = !allowed;
  }

  async upload(files) {
    if (!files.length) return;
    // Checked here too, so that a file is not sent only to be refused.
    const [megabytes, most] = [files.reduce((sum, file) => sum + file.size, 0) / 1e6, find("#picker").dataset.megabytes];
    if (megabytes > most) return showMessage(`An upload may have ${most} MB, and this one has ${Math.ceil(10 * megabytes) / 10} MB.`);
    try {
      const entries = await Promise.all(files.map(async (file) => [file.name, await asBase64(file)]));
      this.send("upload", { files: Object.fromEntries(entries) });
    } catch (error) {
      showMessage(`The browser could not read the file: ${error.message}`);
    }
  }
}
