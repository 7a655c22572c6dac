// Plays what is stored in this file.

const stored = unpack(Uint8Array.from(atob(find("#content").textContent), (byte) => byte.charCodeAt(0)).buffer);
stage.show(stored.scene);
stage.chart.show(stored.chart);
fillPairs(find("#parameters"), stored.scene.runs.at(-1).parameters);
