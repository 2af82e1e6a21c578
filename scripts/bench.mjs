// Usage: npm run bench [-- NAME...]
import { cpus } from "node:os";
import { startRig } from "./bench/browserRig.mjs";
import { server } from "./bench/cli.mjs";
import { backlog, exit, visit } from "./bench/delivery.mjs";
import { encryption } from "./bench/encryption.mjs";
import { check, growth, har, longValues } from "./bench/files.mjs";
import { fixture } from "./bench/fixture.mjs";
import { patterns } from "./bench/patterns.mjs";
import { plans } from "./bench/plans.mjs";
import { reporter } from "./bench/reporter.mjs";
import { badInput, floor, memory, scaling, speed } from "./bench/sdk.mjs";

const BENCHMARKS = {
  speed,
  floor,
  visit,
  backlog,
  exit,
  scaling,
  memory,
  badInput,
  patterns,
  encryption,
  check,
  longValues,
  growth,
  har,
  plans,
  server,
  fixture,
  reporter,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  console.error(
    `No benchmark is named "${unknown}". There are: ${Object.keys(BENCHMARKS).join(", ")}.`,
  );
  process.exit(2);
}

const rig = await startRig();
console.log(
  `Chromium ${rig.version}, Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`,
);
try {
  for (const name of names) await BENCHMARKS[name](rig);
} finally {
  await rig.close();
}
