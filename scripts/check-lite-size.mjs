// Measures what the package adds to an app, at gzip level 9.
import { holdBudget } from "./lib/budget.mjs";
import { es5Size, esmSize, splitSize } from "./lib/bundleSizes.mjs";

holdBudget("lite, esbuild, ESM", await esmSize("lite.mjs"), 4608);
holdBudget("lite, require → esbuild ES5 → terser", await es5Size("lite.cjs"), 5400);
holdBudget("full, what prod loads, esbuild splitting", await splitSize("full.mjs"), 6144);
