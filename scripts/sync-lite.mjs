// Writes the generated copies in src/lite. With --verify, fails if any of them is out of step.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { liteCopies } from "./lib/liteCopies.mjs";
import { root } from "./lib/project.mjs";

const folder = join(root, "src/lite");
const copies = liteCopies(join(root, "src"));
const names = new Set([...copies.keys(), ...readdirSync(folder)]);
names.delete("index.ts");

for (const name of names) {
  const path = join(folder, name);
  const expected = copies.get(name);
  if (existsSync(path) && readFileSync(path, "utf8") === expected) continue;

  if (process.argv.includes("--verify")) {
    console.error(`src/lite/${name} has drifted. Edit the original, then run: npm run sync:lite`);
    process.exitCode = 1;
  } else if (expected === undefined) {
    rmSync(path);
  } else {
    writeFileSync(path, expected);
  }
}
if (!process.exitCode) console.log(`The ${copies.size} lite copies match their originals.`);
