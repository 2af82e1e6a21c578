import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { rollup } from "rollup";
import { minify } from "terser";

/**
 * Members that pass only between lite's own modules. An app's bundler cannot know that, and so
 * cannot shorten them. The behaviour suite runs on the result, and fails if a public one is here.
 */
const PRIVATE_MEMBERS = [
  ...["settings", "storage", "batcher", "track"],
  ...["isDestroyed", "isDiscarded", "timeout", "warn", "onChange"],
  ...[
    "schema",
    "values",
    "limit",
    "given",
    "text",
    "parsed",
    "time",
    "state",
    "key",
    "hasLeft",
    "add",
  ],
  ...["failures", "isDue", "wait", "onEvent", "onAnswer", "save", "adopt", "dropAdopted"],
];

/** Joins lite's compiled modules into one file: the toolchains that it is for cannot do that well. */
export async function bundleLite(input, path, format) {
  const bundle = await rollup({ input });
  const { output } = await bundle.generate({ format, exports: "named", esModule: true });
  const { code } = await minify(output[0].code, {
    ecma: format === "cjs" ? 5 : 2017,
    module: format !== "cjs",
    toplevel: true,
    // Inlined functions compress worse.
    compress: { passes: 2, inline: false, reduce_funcs: false },
    mangle: { properties: { builtins: true, regex: RegExp(`^(${PRIVATE_MEMBERS.join("|")})$`) } },
  });
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, code + "\n");
}
