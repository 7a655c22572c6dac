// Plays the scene that export/notebook.py has stored in this file.

import { find } from "../../views/web/base/dom.js";
import { openStage } from "../../views/web/main.js";
import { unpack } from "../../views/web/model/packet.js";

const text = atob(find("#content", document).textContent ?? "");
const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
const { scene, charts } = unpack(bytes.buffer);
const { stage } = openStage(document.body);
stage.charts = charts;
stage.show(scene);
stage.setLook({});
