import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { keys } from "./keys";
import { eventually } from "./wait";

export const BIN = join(__dirname, "../../../dist/cli/bin.js");

export const ndjson = (items) => items.map((item) => JSON.stringify(item) + "\n").join("");

/** The built CLI, in a fresh folder for each test that holds `private.key`. */
export function useCli() {
  const servers = [];
  const cli = {
    path: (name) => join(cli.folder, name),
    write(name, content) {
      const isRaw = typeof content === "string" || Buffer.isBuffer(content);
      writeFileSync(cli.path(name), isRaw ? content : JSON.stringify(content, null, 2));
      return name;
    },
    run: (args, input) =>
      spawnSync(process.execPath, [BIN, ...args], {
        cwd: cli.folder,
        input,
        env: cli.env,
        encoding: "utf8",
        timeout: 60_000,
        maxBuffer: 1e8,
      }),

    async dev(...args) {
      const child = spawn(process.execPath, [BIN, "dev", "--port", "0", ...args], {
        cwd: cli.folder,
      });
      const server = {
        stdout: "",
        stderr: "",
        get: async (path) => (await fetch(server.url + path)).json(),
        post: (body, path = "/inspector/v1/track", headers) =>
          fetch(server.url + path, {
            method: "POST",
            headers,
            body: typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body),
          }),
        signal: (name) => child.kill(name),
        stop: () => child.kill() && once(child, "exit"),
      };
      servers.push(server);
      for (const stream of ["stdout", "stderr"])
        child[stream].on("data", (text) => (server[stream] += text));
      await eventually(() => expect(server.stdout + server.stderr).toMatch(/http:\S+\n/));
      [server.url] = server.stdout.match(/http:\S+/);
      return server;
    },
  };

  beforeEach(() => {
    cli.folder = mkdtempSync(join(tmpdir(), "avo-cli-"));
    cli.env = { ...process.env, GITHUB_STEP_SUMMARY: "" };
    cli.write("private.key", keys.privateKey);
  });
  afterEach(async () => {
    await Promise.all(servers.splice(0).map((server) => server.stop()));
    rmSync(cli.folder, { recursive: true });
  });
  return cli;
}

/** A text as editors and PowerShell save it. */
export const savedForms = [
  ["a BOM", (text) => "\ufeff" + text],
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["CR", (text) => text.replaceAll("\n", "\r")],
  ["UTF-16 LE", (text) => Buffer.from("\ufeff" + text.replaceAll("\n", "\r\n"), "utf16le")],
  ["UTF-16 BE", (text) => Buffer.from("\ufeff" + text, "utf16le").swap16()],
  ["UTF-16 without a BOM", (text) => Buffer.from(text, "utf16le")],
  ["blank lines", (text) => "\n" + text.replaceAll("\n", "\n \n")],
  ["no last newline", (text) => text.trimEnd()],
];

export function expectOneLineError(result, pattern, status = 2) {
  expect(result.stderr).toMatch(pattern);
  expect(result.stderr).toMatch(/^avo-inspector: .*\n$/);
  expect(result.status).toBe(status);
}
