// #region full
import type { ViolationReport } from "./violation.js";
// #endregion
import { createWarnOnce, log } from "./safely.js";
import type { Env, Settings } from "./settings.js";

const DEFAULT_ENDPOINT = "https://api.avo.app";

export interface AvoInspectorOptions {
  apiKey: string;
  /** Dev sends each event at once and logs it. Staging and prod batch, and are quiet. */
  env: Env | "production" | "development" | "stage";
  /** Your app's version, in a form that can be ordered. */
  version: string;
  appName?: string;
  /** Appended to the storage keys, for several instances on one origin. */
  suffix?: string;
  /** The API's base URL. With `null`, no request is made and nothing is queued or stored. */
  endpoint?: string | null;
  /** With `false`, browser storage is neither read nor written. */
  persist?: boolean;
  // #region full
  /** A P-256 public key in hex. With it, dev and staging send values, encrypted. */
  publicEncryptionKey?: string;
  /** A parsed plan file, or a list of them, for dev and staging to use instead of hosted specs. */
  trackingPlan?: unknown;
  /** Called for each event that breaks the plan. If it throws, the track call rejects. */
  onViolation?: (report: ViolationReport) => void;
  // #endregion
}

function trimmed(value: unknown): string {
  return value == null ? "" : String(value).trim();
}

/** Also takes the long names, such as those of `NODE_ENV`, in any letter case. */
export function readEnv(env: unknown): Env | undefined {
  const name = trimmed(env);
  if (/^prod(uction)?$/i.test(name)) return "prod";
  if (/^dev(elopment)?$/i.test(name)) return "dev";
  if (/^stag(e|ing)$/i.test(name)) return "staging";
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
  const { endpoint } = options;
  const knownEnv = readEnv(options.env);
  const env = knownEnv || "dev";
  const isDev = env === "dev";
  if (!knownEnv) {
    log(
      "warn",
      trimmed(options.env)
        ? "Unsupported environment provided. Defaulting to dev. Supported environments - Dev, Staging, Prod."
        : "No environment provided. Defaulting to dev.",
    );
  }
  return {
    apiKey,
    env,
    version,
    appName: options.appName || "",
    suffix: options.suffix || "",
    endpoint:
      endpoint === null ? null : (trimmed(endpoint) || DEFAULT_ENDPOINT).replace(/\/+$/, ""),
    batchSize: isDev ? 1 : 30,
    batchFlushSeconds: 30,
    shouldLog: isDev,
    timeout,
    warn: createWarnOnce(),
  };
}
