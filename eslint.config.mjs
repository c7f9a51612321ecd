import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: [".venv/", "_build/", "**/vendor/"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
  { files: ["**/*.mjs"], languageOptions: { globals: globals.node } },
  { files: ["**/*worker.js"], languageOptions: { globals: globals.worker } },
  {
    files: ["book/_static/book.js"],
    languageOptions: { globals: { DOCUMENTATION_OPTIONS: "writable" } },
  },
  { files: ["scripts/slides/deck.js"], languageOptions: { globals: { MathJax: "readonly" } } },
];
