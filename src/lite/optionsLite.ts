// Generated from src/support/options.ts by `npm run sync:lite`. Do not edit.
import { createWarnOnce, log } from "../support/safely.js";
import type { Env, Settings } from "../support/settings.js";

const DEFAULT_ENDPOINT = "https://api.avo.app";

export interface AvoInspectorOptions {
  apiKey: string;
  /** Dev sends each event at once and logs it. Staging and prod batch, and are quiet. */
  env: Env;
  /** Your app's version, in a form that can be ordered. */
  version: string;
  appName?: string;
  /** Appended to the storage keys, for several instances on one origin. */
  suffix?: string;
  /** The API's base URL. With `null`, no request is made and nothing is queued or stored. */
  endpoint?: string | null;
  /** With `false`, browser storage is neither read nor written. */
  persist?: boolean;
}

function trimmed(value: unknown): string {
  return value == null ? "" : String(value).trim();
}

export function readOptions(options: AvoInspectorOptions, timeout: () => number): Settings {
  const apiKey = trimmed(options && options.apiKey);
  if (!apiKey) {
    throw new Error(
      "[Avo Inspector] No API key provided. Inspector can't operate without API key.",
    );
  }
  const version = trimmed(options.version);
  if (!version) {
    throw new Error(
      "[Avo Inspector] No version provided. Many features of Inspector rely on versioning. Please provide comparable string version, i.e. integer or semantic.",
    );
  }
  const { env, endpoint } = options;
  const isDev = env !== "prod" && env !== "staging";
  if (isDev && env !== "dev") {
    log(
      "warn",
      trimmed(env)
        ? "Unsupported environment provided. Defaulting to dev. Supported environments - Dev, Staging, Prod."
        : "No environment provided. Defaulting to dev.",
    );
  }
  return {
    apiKey,
    env: isDev ? "dev" : env,
    version,
    appName: options.appName || "",
    suffix: options.suffix || "",
    endpoint:
      endpoint === null ? null : (trimmed(endpoint) || DEFAULT_ENDPOINT).replace(/\/+$/, ""),
    samplingRate: 1,
    batchSize: isDev ? 1 : 30,
    batchFlushSeconds: 30,
    shouldLog: isDev,
    timeout,
    warn: createWarnOnce(),
  };
}
