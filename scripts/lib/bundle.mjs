// Joins and minifies the compiled modules into the few files that are published.
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, posix, relative } from "node:path";
import { rollup } from "rollup";
import { minify } from "terser";
import { orderFunctions } from "./orderFunctions.mjs";

/**
 * Members that pass only between the core's own modules. An app's bundler cannot know that, and so
 * cannot shorten them. The behaviour suite runs on the result, and fails if a public one is here.
 */
const CORE_MEMBERS = [
  ...["isDestroyed", "onChange", "text", "parsed", "time", "state", "key", "hasLeft", "heldUntil"],
  ...["failures", "isDue", "wait", "onEvent", "onAnswer", "add", "save", "adopt", "dropAdopted"],
];
/** In the full entry, the lazy modules read these too. */
const LITE_MEMBERS = [
  ...CORE_MEMBERS,
  ...["settings", "storage", "batcher", "track"],
  ...["isDiscarded", "timeout", "warn", "schema", "values", "limit"],
];

const isPackage = (id) => !/^[./]/.test(id);

function write(path, code) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, code + "\n");
}

async function minifyCore(code, ecma, members) {
  const result = await minify(code, {
    ecma,
    toplevel: true,
    // Inlined functions compress worse.
    compress: { passes: 3, reduce_funcs: false, unsafe_arrows: true, unsafe_proto: true },
    mangle: { properties: { builtins: true, regex: RegExp(`^(${members.join("|")})$`) } },
  });
  return orderFunctions(result.code, `es${ecma}`);
}

/** Keeps the minified text, so that a tarball holds the two formats in little more room than one. */
async function toCommonJs(code) {
  const shebang = /^#!.*\n/.exec(code)?.[0] ?? "";
  const plugins = [{ name: "text", resolveId: (id) => id === "text" && id, load: () => code }];
  const bundle = await rollup({
    input: "text",
    plugins,
    treeshake: false,
    makeAbsoluteExternalsRelative: false,
  });
  const { output } = await bundle.generate({
    format: "cjs",
    exports: "named",
    esModule: true,
    dynamicImportInCjs: false,
    externalLiveBindings: false,
  });
  const options = { compress: false, mangle: false, format: { shebang: false } };
  return shebang + (await minify(output[0].code, options)).code;
}

/** One file: the toolchains that lite is for cannot join modules well. */
export async function bundleLite(input, path, format) {
  const { output } = await (
    await rollup({ input })
  ).generate({ format, exports: "named", esModule: true });
  write(path, await minifyCore(output[0].code, format === "cjs" ? 5 : 2017, LITE_MEMBERS));
}

/** What prod loads shares no module with what it does not, so that it needs no second chunk. */
export async function bundleFull(folder) {
  const plugins = [
    { resolveDynamicImport: (id) => ({ id: `./lazy/${basename(id)}`, external: true }) },
  ];
  const bundle = await rollup({
    input: `${folder}/index.js`,
    plugins,
    makeAbsoluteExternalsRelative: false,
  });
  const { output } = await bundle.generate({ format: "es" });
  const code = await minifyCore(output[0].code, 2017, CORE_MEMBERS);
  write("dist/esm/index.js", code);
  write("dist/index.js", await toCommonJs(code));
}

/** The lazy modules in both formats, and those for Node, which share them, as CommonJS. */
export async function bundleRest(folder) {
  const input = {
    "lazy/pipeline": `${folder}/devTools/pipeline.js`,
    "tools/cli/bin": `${folder}/tools/cli/bin.js`,
    "tools/playwright/index": `${folder}/tools/playwright/index.js`,
  };
  const bundle = await rollup({
    input,
    external: isPackage,
    preserveEntrySignatures: "allow-extension",
  });
  const isForNode = ({ moduleIds }) =>
    moduleIds.some((id) => /^tools\b/.test(relative(folder, id)));
  const { output } = await bundle.generate({
    format: "es",
    hoistTransitiveImports: false,
    chunkFileNames: (chunk) =>
      posix.join(
        isForNode(chunk) ? "tools" : "lazy",
        chunk.isDynamicEntry ? "[name].js" : "shared.js",
      ),
  });
  for (const chunk of output) {
    const { code } = await minify(chunk.code, { module: true, compress: { reduce_funcs: false } });
    if (!isForNode(chunk)) write(`dist/esm/${chunk.fileName}`, code);
    write(`dist/${chunk.fileName}`, await toCommonJs(code));
  }
}
