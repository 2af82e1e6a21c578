// Jest's global set-up: packs and installs the package once. Each suite gets a copy of that app.
const { rmSync } = require("node:fs");
const { createApp } = require("./packedApp.cjs");

module.exports = () => {
  const folder = (process.env.INSTALLED_APP = createApp());
  process.once("exit", () => rmSync(folder, { recursive: true }));
};
