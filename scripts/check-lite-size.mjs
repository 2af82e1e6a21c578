// Measures what the package adds to an app, at gzip level 9.
import { holdBudget } from "./lib/budget.mjs";
import { es5Size, esmSize, pluginSize, splitSize } from "./lib/bundleSizes.mjs";
import { measureDemos } from "./lib/sizeDemos.mjs";

holdBudget("lite, esbuild, ESM", await esmSize("lite.mjs"), 6100);
holdBudget("lite, require → esbuild ES5 → terser", await es5Size("lite.cjs"), 6100);
holdBudget("full, what prod loads, esbuild splitting", await splitSize("full.mjs"), 6900);

const libraries = ["amplitude", "mixpanel", "posthog", "segment", "snowplow"];
for (const name of ["inspectDataLayer", ...libraries.map((library) => `${library}Plugin`)]) {
  holdBudget(`${name}, alone`, await pluginSize(name), 1200);
}
for (const { name, raw, minified, gzipped } of await measureDemos()) {
  holdBudget(`${name} demo (${raw} raw, ${minified} min)`, gzipped, 7168);
}
