// Plays the scene that export/notebook.py has stored in this file.

import { openStage } from "../../views/web/main.js";
import { storedContent } from "./file.js";

const { scene, charts } = storedContent();
const { stage } = openStage(document.body);
stage.charts = charts;
stage.show(scene);
stage.setLook({});
