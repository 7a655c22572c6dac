// The formulas: the invitation to type one, and under each how it was understood, or its mistake.

function showFormulas(formulas) {
  for (const place of document.querySelectorAll("[data-formula]")) {
    const formula = formulas[place.dataset.formula];
    const shown = JSON.stringify(formula);
    if (place.shown === shown) continue;
    place.shown = shown;
    place.className = formula?.mistake ? "mistake" : "";
    place.replaceChildren();
    if (formula?.math) {
      place.innerHTML = formula.math; // Made by formula/mathml.py, which passes on no typed text.
      // Typeset mathematics does not break into lines, and a formula that is cut off misleads.
      const name = place.dataset.name ?? "";
      place.prepend(name);
      if (place.scrollWidth > place.clientWidth) place.replaceChildren(element("span", { className: "plain" }, name, formula.plain));
      if (formula.caution) place.append(element("span", { className: "caution" }, formula.caution));
    } else if (formula?.text) {
      const [letters, at] = [[...formula.text], formula.position];
      const [before, after] = [letters.slice(Math.max(0, at - 14), at), letters.slice(at + 1, at + 12)];
      place.append(element("code", {}, ...before, element("mark", {}, letters[at] ?? "…"), ...after), " ", formula.mistake);
    } else if (formula) {
      place.append(formula.mistake);
    }
  }
}

function inviteTyping(brush, send) {
  const target = find("[data-box=target]");
  find("#begin-typing").onclick = () => {
    brush.begin();
    find("#formulas").toggleAttribute("open", true);
    target.focus();
  };
  find("#begin-example").onclick = () => {
    target.value = "sin(pi x) cos(pi t)";
    for (const kind of ["input", "change"]) target.dispatchEvent(new Event(kind));
    send("view", { fields: "chase" });
  };
  // In large type, the sliders need the formulas' room.
  const fold = () => document.documentElement.classList.contains("presenting") && find("#formulas").removeAttribute("open");
  find("#present").addEventListener("click", fold);
  fold();
}
