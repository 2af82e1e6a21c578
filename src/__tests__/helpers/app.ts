import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createApp } from "../../../scripts/lib/packedApp.cjs";
import { root } from "./chromium";

export const tool = (name) => join(root, "node_modules/.bin", name);

/** Never rejects, and leaves this process free to serve the program's requests. */
export function run(command, args, options) {
  return new Promise((resolve) =>
    execFile(command, args, { timeout: 80_000, ...options }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, output: stdout + stderr }),
    ),
  );
}

/** An app outside the checkout, with the package installed from `source()` or from its tarball. */
export function useApp(source) {
  const app = {
    write: (name, text) => writeFileSync(join(app.folder, name), text),
    run: (command, ...args) => run(command, args, { cwd: app.folder }),
    node: (...args) => app.run(process.execPath, ...args),
  };
  beforeAll(() => {
    app.folder = source ? createApp(source()) : mkdtempSync(join(tmpdir(), "avo-app-"));
    if (!source)
      cpSync(process.env.INSTALLED_APP, app.folder, { recursive: true, verbatimSymlinks: true });
    // The host libraries and the types of Node and Jest, which a user would have installed.
    for (const scope of [
      "@snowplow",
      "@segment",
      "@playwright",
      "playwright",
      "vite",
      "playwright-core",
      "@types",
    ]) {
      symlinkSync(join(root, "node_modules", scope), join(app.folder, "node_modules", scope));
    }
  }, 600_000);
  afterAll(() => rmSync(app.folder, { recursive: true }));
  return app;
}
