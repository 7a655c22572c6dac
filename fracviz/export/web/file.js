// What the snapshot, the figure and the animation share: their stored content, and their stage.

/** @import {Stage} from "../../views/web/stage/stage.js" */
import { find, setText } from "../../views/web/base/dom.js";
import { showMessage } from "../../views/web/base/status.js";
import { openStage } from "../../views/web/main.js";
import { unpack } from "../../views/web/model/packet.js";

/** Return what `offline_page` in snapshot.py has packed into this file. */
export function storedContent() {
  const text = atob(find("#content", document).textContent ?? "");
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return unpack(bytes.buffer);
}

/** Open the stage of a snapshot or a figure. */
export function openFile() {
  const opened = openStage(document.body);
  const { stage } = opened;
  find("#message button", stage.root).onclick = () => showMessage(stage.root, "");
  if (stage.isFigure) stage.onShow = () => showCost(stage);
  return opened;
}

/** @param {Stage} stage The game and the particles do not show the optimum, so their caption has no cost. */
function showCost({ root, scene }) {
  const runs = scene?.runs.filter(({ game, walk }) => !game && !walk) ?? [];
  const costs = runs.map(({ label, facts: [[, cost]] }) => (label ? `${cost} (${label})` : cost));
  setText(find("#cost", root), costs.length ? `Cost\u00a0J\u00a0=\u00a0${costs.join(" and ")}` : "");
}
