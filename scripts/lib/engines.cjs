// Starts a browser on a URL, with no driver: drivers switch the back/forward cache off.
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { delimiter, join } = require("node:path");
const { findChromium } = require("./chromium.cjs");

function onPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync);
}

function findMiniBrowser() {
  if (!onPath("xvfb-run") || !existsSync("/usr/lib")) return undefined;
  const folders = readdirSync("/usr/lib").map((name) => join("/usr/lib", name));
  return folders
    .flatMap((folder) => ["4.1", "4.0"].map((api) => join(folder, `webkit2gtk-${api}/MiniBrowser`)))
    .find(existsSync);
}

/** All but loopback goes to a proxy that is not there, so that Firefox reaches no other host. */
const FIREFOX_PREFERENCES = {
  "network.proxy.type": 1,
  "network.proxy.http": "127.0.0.1",
  "network.proxy.http_port": 9,
  "network.proxy.ssl": "127.0.0.1",
  "network.proxy.ssl_port": 9,
  "network.proxy.failover_direct": false,
  "network.proxy.allow_bypass": false,
  "network.dns.disabled": true,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.manage-offline-status": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "browser.aboutwelcome.enabled": false,
  "browser.shell.checkDefaultBrowser": false,
  "browser.navigation.requireUserInteraction": false,
  "dom.disable_open_during_load": false,
};

const ENGINES = {
  Chromium: {
    find: findChromium,
    command: (path, profile) => [
      path,
      "--headless",
      "--remote-debugging-port=0",
      `--user-data-dir=${profile}`,
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ...["--no-proxy-server", "--no-first-run", "--disable-gpu", "--disable-popup-blocking"],
      ...["--disable-background-networking", "--disable-component-update", "--disable-sync"],
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    ],
  },
  Firefox: {
    find: () => onPath("firefox-esr", "firefox"),
    command(path, profile) {
      const lines = Object.entries(FIREFOX_PREFERENCES).map(
        ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`,
      );
      writeFileSync(join(profile, "user.js"), lines.join("\n"));
      return [path, "--headless", "--no-remote", "--profile", profile];
    },
  },
  WebKit: {
    find: findMiniBrowser,
    command: (path) => ["xvfb-run", "-a", path, "--javascript-can-open-windows-automatically=true"],
  },
};

const hasEngine = (name) => !!ENGINES[name].find();

/** Gives a function that stops the browser. */
function startEngine(name, url) {
  const path = ENGINES[name].find();
  if (!path) throw new Error(`${name} was not found. .ci/run shows how to install it.`);
  const profile = mkdtempSync(join(tmpdir(), "avo-engine-"));
  const [command, ...args] = ENGINES[name].command(path, profile);
  const env = { ...process.env, HOME: profile, WEBKIT_DISABLE_COMPOSITING_MODE: "1" };
  // In a group of its own, so that its helper processes stop with it.
  const child = spawn(command, [...args, url], { env, stdio: "ignore", detached: true });
  const exited = once(child, "exit");

  return async () => {
    if (child.exitCode === null) process.kill(-child.pid, "SIGTERM");
    await exited;
    rmSync(profile, { recursive: true, force: true, maxRetries: 20 });
  };
}

/** For Playwright, which drives the system's Firefox through WebDriver BiDi. */
const firefoxLaunchOptions = () => ({
  channel: "moz-firefox",
  executablePath: ENGINES.Firefox.find(),
  firefoxUserPrefs: FIREFOX_PREFERENCES,
});

module.exports = {
  ENGINE_NAMES: Object.keys(ENGINES),
  firefoxLaunchOptions,
  hasEngine,
  startEngine,
};
