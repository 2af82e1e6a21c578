import { addScript, findInspector, METHODS, page, type ScriptUrl, type Stub } from "./stub.js";

function createStub(): Stub {
  const stub = [] as unknown as Stub;
  METHODS.forEach((method) => {
    stub[method] = (...args: unknown[]) => void stub.push(([method] as unknown[]).concat(args));
  });
  stub.load = (url?: ScriptUrl) => {
    if (!url) {
      return console.error(
        "[Avo Inspector] load() needs the URL of inspector.min.js on your host.",
      );
    }
    const failure = "[Avo Inspector] Could not load " + url;
    try {
      addScript(url).onerror = () => console.error(failure);
    } catch (error) {
      console.error(failure + ": " + (error as Error).message);
    }
  };
  return stub;
}

// A tag that fires twice keeps its first stub, or the instance that has replaced it.
const existing = findInspector();
if (!existing || !existing.trackSchemaFromEvent) page().inspector = createStub();
