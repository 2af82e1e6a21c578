const { existsSync } = require("node:fs");
const { delimiter, join } = require("node:path");

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const ELSEWHERE = [
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
];

const HOW_TO_GET_CHROMIUM =
  "Chromium was not found. Install it (`apt-get install chromium`, or Google Chrome), or set CHROMIUM_PATH.";

/** Resolves to loopback, yet is not a secure context, as a plain http site is not. */
const INSECURE_HOST = "insecure.test";

function findChromium() {
  if (process.env.CHROMIUM_PATH) return [process.env.CHROMIUM_PATH].find(existsSync);
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = folders.flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return [...onPath, ...ELSEWHERE].find(existsSync);
}

/** For a Chromium in which no name but loopback's resolves. */
function launchOptions({ backForwardCache = false, hostRules = [], args = [] } = {}) {
  const executablePath = findChromium();
  if (!executablePath) throw new Error(HOW_TO_GET_CHROMIUM);
  const rules = [...hostRules, `MAP ${INSECURE_HOST} 127.0.0.1`, "MAP * ~NOTFOUND"];
  return {
    executablePath,
    ignoreDefaultArgs: backForwardCache ? ["--disable-back-forward-cache"] : [],
    args: [
      `--host-resolver-rules=${rules.join(", ")}, EXCLUDE 127.0.0.1, EXCLUDE localhost`,
      "--no-proxy-server",
      ...args,
    ],
  };
}

const launchChromium = (options) =>
  require("playwright-core").chromium.launch(launchOptions(options));

module.exports = {
  findChromium,
  launchChromium,
  launchOptions,
  HOW_TO_GET_CHROMIUM,
  INSECURE_HOST,
};
