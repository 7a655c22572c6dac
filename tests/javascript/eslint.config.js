import js from "@eslint/js";
import globals from "globals";

import types from "./tsconfig.json" with { type: "json" };

// Paths are relative to the project's root, from where tests/run.py calls ESLint.
export default [
  // The scripts that tsc leaves out share one scope, and mean nothing alone.
  { ignores: [".venv*/", "build/", ...types.exclude.map((path) => path.replace("../../", ""))] },
  js.configs.recommended,
  { files: ["fracviz/**/*.js", "tests/support/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["tests/javascript/*.js"], languageOptions: { globals: globals.node } },
];
