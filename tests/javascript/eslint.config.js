import js from "@eslint/js";
import globals from "globals";

// Paths are relative to the project's root, from where tests/run.py calls ESLint.
export default [
  { ignores: [".venv*/", "build/"] },
  js.configs.recommended,
  { files: ["fracviz/**/*.js", "tests/support/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["tests/javascript/*.js"], languageOptions: { globals: globals.node } },
];
