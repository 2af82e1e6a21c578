import { attempt, log } from "../support/safely.js";
import { addScript, isScriptUrl, page, type ScriptUrl } from "./stub.js";

/** A slow plugin holds up the ones after it for no longer than this. */
const TIMEOUT_MS = 5000;

export type AddPlugin = (source: unknown, name?: unknown, args?: unknown) => void;

/**
 * The function that a plugin stands for, and its `this`. As in Snowplow's tag, a name may be a
 * list of its parts, and an object may stand in place of a script: it holds the last part.
 */
function lookUp(source: unknown, name: unknown): { owner?: unknown; plugin: unknown } {
  if (typeof source === "function") return { plugin: source };
  const path = Array.isArray(name) ? name.map(String) : String(name).split(".");

  function follow(from: unknown, keys: string[]) {
    let owner: unknown;
    let plugin = from;
    keys.forEach((key) => {
      owner = plugin;
      plugin = attempt(() => (owner as Record<string, unknown>)[key]);
    });
    return { owner, plugin };
  }

  if (isScriptUrl(source)) return follow(page(), path);
  const found = follow(source, path);
  return found.plugin ? found : follow(source, path.slice(-1));
}

export function createAddPlugin(inspector: unknown): AddPlugin {
  const scripts = Object.create(null) as Record<string, Promise<unknown>>;
  /** Each function starts one plugin. The first in the list is running. */
  const waiting: (() => void)[] = [];

  /** Throws where Trusted Types refuse the URL, so a trusted one can still follow. */
  function load(url: ScriptUrl): Promise<unknown> {
    const key = String(url);
    if (key in scripts) return scripts[key];
    const script = addScript(url);
    return (scripts[key] = new Promise((resolve, reject) => {
      script.onload = resolve;
      script.onerror = () => reject(new Error("Could not load " + key));
    }));
  }

  return (source, name, args) => {
    function start(): void {
      let isOver = false;
      const timer = setTimeout(() => skip(new Error("It took over 5 s.")), TIMEOUT_MS);

      function finish(): void {
        if (isOver) return;
        isOver = true;
        clearTimeout(timer);
        waiting.shift();
        if (waiting.length) waiting[0]();
      }

      function skip(error: unknown): void {
        if (!isOver)
          log("warn", "A plugin was skipped.", { plugin: name, source, cause: String(error) });
        finish();
      }

      function run(): void {
        if (isOver) return;
        const { owner, plugin } = lookUp(source, name);
        if (typeof plugin !== "function")
          throw new Error(String(name || source) + " is not a function.");
        const result = plugin.apply(
          owner,
          [inspector].concat(args === undefined ? [] : args),
        ) as Promise<unknown>;
        if (result && result.then) result.then(finish, skip);
        else finish();
      }

      if (isScriptUrl(source))
        new Promise((resolve) => resolve(load(source))).then(run).catch(skip);
      // A plugin that needs no script runs at once, so that it sees the calls that follow.
      else new Promise(run).catch(skip);
    }

    if (waiting.push(start) === 1) start();
  };
}
