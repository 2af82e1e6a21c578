import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const BIN = pathOf("../../dist/cli/bin.js");
const PLAN_AND_KEY = ["--plan", pathOf("plan.json"), "--private-key", "avo-private.key"];

/** Runs `avo-inspector dev` with the shop's plan and a throwaway key pair, until this process ends. */
export async function startLocalInspector(port) {
  const cwd = mkdtempSync(join(tmpdir(), "avo-shop-"));
  const run = (args, input) =>
    spawnSync(process.execPath, [BIN, ...args], { cwd, input, encoding: "utf8" });
  const cli = (...args) => run(args).stdout;
  cli("generate-keys", "--output");

  const args = [BIN, "dev", "--port", port, ...PLAN_AND_KEY, "--record", "events.ndjson"];
  const server = spawn(process.execPath, args, { cwd, stdio: ["ignore", "pipe", "inherit"] });
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit());
  process.on("exit", () => {
    server.kill();
    rmSync(cwd, { recursive: true, force: true });
  });
  server.on("exit", (code) => process.exit(code ?? 0));

  const greeting = await new Promise((resolve) => server.stdout.once("data", resolve));
  return {
    url: String(greeting).match(/http:\S+/)[0],
    publicKey: readFileSync(join(cwd, "avo-public.key"), "utf8").trim(),
    output: server.stdout,
    run,
    decrypt: (value) => cli("decrypt", "--private-key", "avo-private.key", value),
    check: () => cli("check", ...PLAN_AND_KEY, "events.ndjson"),
  };
}
