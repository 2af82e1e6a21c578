import { log } from "../support/safely.js";
import { createAddPlugin } from "./addPlugin.js";
import { findInspector, METHODS, page, type Stub } from "./stub.js";

type Instance = Record<string, unknown>;
type Method = (...args: unknown[]) => unknown;

/**
 * Each time that 3.x's snippet runs, it covers the methods that it lists in `methods` with stubs
 * that call `push`, and loads this script. Without the stubs, calls give their promises again.
 */
function removeStubMethods(inspector: Instance): void {
  if (!Array.isArray(inspector.methods)) return;
  inspector.methods.forEach((method: string) => {
    if (method in Object.getPrototypeOf(inspector)) delete inspector[method];
  });
}

/** Replaces the stub with an inspector, and replays what the stub has queued. */
export function install(create: (stub: Stub) => object): void {
  const stub = findInspector();
  if (!Array.isArray(stub)) {
    const installed = stub as Instance | undefined;
    if (installed && installed.trackSchemaFromEvent) removeStubMethods(installed);
    else log("error", "window.inspector is missing. Paste the loader before this script.");
    return;
  }

  let inspector: Instance;
  try {
    inspector = create(stub) as Instance;
  } catch (error) {
    // The error's message names the missing field. Later calls are dropped, or they would fill the
    // stub.
    console.error((error as Error).message);
    stub.push = () => (stub.length = 0);
    return;
  }

  inspector.addPlugin = createAddPlugin(inspector);
  // The whole snippet runs again wherever its tag fires twice.
  inspector.load = () => {};
  // Taken now, because a snippet that runs again replaces them.
  const methods = Object.create(null) as Record<string, Method>;
  METHODS.concat("load").forEach((name) => {
    methods[name] = (inspector[name] as Method).bind(inspector);
  });

  function replay(call: unknown): void {
    try {
      const [name, ...args] = Array.prototype.slice.call(call) as [string, ...unknown[]];
      methods[name](...args);
    } catch (error) {
      log("warn", "A queued call was skipped.", error);
    }
  }

  inspector.push = (call: unknown) => (replay(call), 0);
  page().inspector = inspector;
  stub.splice(0).forEach(replay);

  // For code that has kept a reference to the stub.
  stub.push = inspector.push as Stub["push"];
  METHODS.forEach((name) => (stub[name] = methods[name]));
}

/** The options that both entries take. */
export function optionsOf(stub: Stub) {
  return {
    apiKey: stub.__API_KEY__ as string,
    env: stub.__ENV__ as "dev",
    version: stub.__VERSION__ as string,
    appName: stub.__APP_NAME__ as string | undefined,
    endpoint: stub.__ENDPOINT__ as string | null | undefined,
  };
}
