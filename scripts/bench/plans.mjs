// How long the CLI takes to read a large plan in each form, and to check one event against it.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stringify } from "yaml";
import { workbookOf } from "../lib/workbook.cjs";
import { BIN } from "./cli.mjs";
import { alternate, verdict } from "./common.mjs";

const NAMES = Array.from({ length: 2000 }, (_, n) => `event_${n}`);
const TYPES = {
  id: "string",
  total: "number",
  count: "integer",
  is_gift: "boolean",
  note: "string",
};
const MEMBERS = Object.entries(TYPES);

const schemas = NAMES.map((title) => ({
  title,
  type: "object",
  properties: Object.fromEntries(MEMBERS.map(([name, type]) => [name, { type }])),
}));
const rows = [
  ["Event", "Property", "Type"],
  ...NAMES.flatMap((event) => MEMBERS.map((member) => [event, ...member])),
];
const markdownOf = ([header, ...body]) =>
  [header, header.map(() => "-"), ...body].map((cells) => `| ${cells.join(" | ")} |\n`).join("");
const bullets = MEMBERS.map(([name, type]) => `  - \`${name}\` (${type})\n`).join("");

const FILES = {
  "schemas.json": JSON.stringify(schemas, null, 2),
  "schemas.yaml": stringify(schemas),
  "list.yaml": stringify({ events: NAMES.map((name) => ({ name, properties: { ...TYPES } })) }),
  "table.csv": rows.join("\n"),
  "table.xlsx": workbookOf({ Events: rows }),
  "table.md": markdownOf(rows),
  "headings.md": NAMES.map(
    (name) => `## ${name}\n\n${markdownOf([["Property", "Type"], ...MEMBERS])}`,
  ).join("\n"),
  "list.md": `# Events\n\n${NAMES.map((name) => `- \`${name}\`\n${bullets}`).join("")}`,
};

export async function plans() {
  const cwd = mkdtempSync(join(tmpdir(), "avo-bench-"));
  const input = JSON.stringify({ event: NAMES.at(-1), properties: { total: "1" } });
  function secondsFor(file) {
    const start = performance.now();
    const args = [BIN, "check", "--plan", file, "-"];
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd, input, encoding: "utf8" });
    if (!stdout.includes("TypeMismatch")) throw new Error(stdout + stderr);
    return (performance.now() - start) / 1000;
  }
  try {
    for (const [file, content] of Object.entries(FILES)) {
      writeFileSync(join(cwd, file), content);
      const [seconds] = await alternate(3, [() => secondsFor(file)]);
      verdict(`2,000 events in ${file}`, `${seconds.toFixed(1)} s`, "under 2 s", seconds < 2);
    }
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
