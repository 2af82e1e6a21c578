import { addScript, METHODS, page, type Stub } from "./stub.js";

function createStub(): Stub {
  const stub = [] as unknown as Stub;
  METHODS.forEach((method) => {
    stub[method] = (...args: unknown[]) => void stub.push(([method] as unknown[]).concat(args));
  });
  stub.load = (url?: string) => {
    if (!url) {
      return console.error(
        "[Avo Inspector] load() needs the URL of inspector.min.js on your host.",
      );
    }
    addScript(url).onerror = () => console.error("[Avo Inspector] Could not load " + url);
  };
  return stub;
}

// A tag that fires twice keeps its first stub, or the instance that has replaced it.
const existing = page().inspector as Stub | undefined;
if (!existing || !existing.trackSchemaFromEvent) page().inspector = createStub();
