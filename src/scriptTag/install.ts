import { log } from "../safely.js";
import { createAddPlugin } from "./addPlugin.js";
import { METHODS, page, type Stub } from "./stub.js";

type Instance = Record<string, unknown>;

/** Replaces the stub with an inspector, and replays what the stub has queued. */
export function install(create: (stub: Stub) => object): void {
  const stub = page().inspector as Stub | undefined;
  if (!Array.isArray(stub)) {
    const isInstalled = stub && (stub as Instance).trackSchemaFromEvent;
    if (!isInstalled)
      log("error", "window.inspector is missing. Paste the loader before this script.");
    return;
  }

  let inspector: Instance;
  try {
    inspector = create(stub) as Instance;
  } catch (error) {
    // Its own message names the missing field. From here on, calls would only pile up.
    console.error((error as Error).message);
    stub.push = () => (stub.length = 0);
    return;
  }

  function replay(call: unknown): void {
    try {
      const [method, ...args] = Array.prototype.slice.call(call) as [string, ...unknown[]];
      (inspector[method] as (...args: unknown[]) => unknown)(...args);
    } catch (error) {
      log("warn", "A queued call was skipped.", error);
    }
  }

  inspector.addPlugin = createAddPlugin(inspector);
  // The whole snippet runs again wherever its tag fires twice.
  inspector.load = () => {};
  page().inspector = inspector;
  stub.splice(0).forEach(replay);

  // For code that has kept a reference to the stub.
  stub.push = (call) => (replay(call), 0);
  METHODS.forEach(
    (method) => (stub[method] = (inspector[method] as () => unknown).bind(inspector)),
  );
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
