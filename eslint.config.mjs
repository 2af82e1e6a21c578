import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default [
  { ignores: ["**/dist/", ".build/", "**/playwright-report/", "**/*.min.js"] },
  js.configs.recommended,
  ...typescript.configs.recommended.map((config) => ({ ...config, files: ["**/*.ts"] })),
  // A variable in a generated copy may be reassigned only in a region that the copy leaves out.
  { files: ["src/lite/*Lite.ts"], rules: { "prefer-const": "off" } },
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
