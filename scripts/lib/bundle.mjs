// Joins the compiled modules into the few files that are published.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { basename, dirname, relative, resolve } from "node:path";
import commonjs from "@rollup/plugin-commonjs";
import json from "@rollup/plugin-json";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { format } from "prettier";
import { rollup } from "rollup";
import { minify } from "terser";

const COMMON_JS = {
  format: "cjs",
  exports: "named",
  esModule: true,
  dynamicImportInCjs: false,
  externalLiveBindings: false,
};

const { dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const INSTALLED = Object.keys({ ...dependencies, ...peerDependencies });

/** Every other package is one that only the tools use. It is bundled, so that nobody installs it. */
const isInstalled = (id) =>
  isBuiltin(id) || INSTALLED.some((name) => `${id}/`.startsWith(`${name}/`));

/** The folder and the name of the package that has this file, if one does. */
const packageOf = (id) =>
  /^\0?(.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+))/.exec(id)?.slice(1) ?? [];

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, "utf8").trim() : ""}\n`;
}

const readable = (code) =>
  format(code, {
    parser: "babel",
    useTabs: true,
    printWidth: 100,
    trailingComma: "es5",
  });

/** A lazy module keeps its functions' names and a line for each statement, for stack traces. */
async function minified(code, mangle) {
  const options = { compress: false, mangle, keep_fnames: true, keep_classnames: true };
  return (await minify(code, { ...options, format: { semicolons: false } })).code;
}

function write(path, code) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, code);
}

/** Keeps the text as it is, so that the two formats differ only in their imports and exports. */
async function toCommonJs(code, exports = "named") {
  const plugins = [{ name: "text", resolveId: (id) => id === "text" && id, load: () => code }];
  const options = {
    input: "text",
    plugins,
    external: (id) => id !== "text",
    treeshake: false,
    makeAbsoluteExternalsRelative: false,
  };
  return (await (await rollup(options)).generate({ ...COMMON_JS, exports })).output[0].code;
}

/** Each entry of the SDK is built twice, so that a page does not pay for what only Node needs. */
const HOSTS = { "index.js": "host.js", "node.js": "nodeHost.js" };

/**
 * esbuild keeps a variable for each named number, which costs a page 150 bytes in all. So each is
 * written in place, with its name in a comment, as TypeScript does for a constant enum.
 */
function inlineNumbers(code) {
  for (const [line, name, number] of code.matchAll(/^const ([A-Z][A-Z_]+) = ([\d.e]+);\n/gm)) {
    code = code.replace(line, "").replace(RegExp(`\\b${name}\\b`, "g"), `${number} /* ${name} */`);
  }
  return code;
}

/** What tsc and Rollup spell out in ES5, although it would hold anyway. */
const dropDefaults = (code) =>
  code
    .replace(/^ *enumerable: false,\n/gm, "")
    .replace(/^var index = .*\n([^]*^exports.default =) index;/m, "$1 exports;");

function withHost(host, options) {
  const resolveId = (id, importer) =>
    basename(id) === "host.js" ? resolve(dirname(importer), dirname(id), host) : null;
  const plugins = [
    { resolveId, renderChunk: (code) => dropDefaults(inlineNumbers(code)) },
    ...(options.plugins ?? []),
  ];
  return rollup({ ...options, plugins, external: (id) => id.startsWith("node:") });
}

/** One file: the toolchains that lite is for cannot join modules well. */
export async function bundleLite(input, folder, moduleFormat) {
  for (const [name, host] of Object.entries(HOSTS)) {
    const bundle = await withHost(host, { input });
    // Without `__esModule`, a default import gives the whole module, which is what ours is anyway.
    const { output } = await bundle.generate({
      ...COMMON_JS,
      format: moduleFormat,
      esModule: false,
    });
    write(`${folder}/${name}`, await readable(output[0].code));
  }
}

/** A script that puts its exports into the variable `inPage`. */
export async function bundleInPage(input, path) {
  const { output } = await (await rollup({ input })).generate({ format: "iife", name: "inPage" });
  write(path, await readable(output[0].code));
}

/** What prod loads shares no module with what it does not, so that it needs no second chunk. */
export async function bundleFull(folder) {
  const plugins = [
    { resolveDynamicImport: (id) => ({ id: `./lazy/${basename(id)}`, external: true }) },
  ];
  const input = `${folder}/index.js`;
  for (const [name, host] of Object.entries(HOSTS)) {
    const bundle = await withHost(host, { input, plugins, makeAbsoluteExternalsRelative: false });
    const [{ code }] = (await bundle.generate({ format: "es" })).output;
    write(`dist/esm/${name}`, await readable(code));
    write(`dist/${name}`, await readable(await toCommonJs(code)));
  }
}

/** The lazy modules in both formats, and the tools, which share them, as CommonJS. */
export async function bundleRest(folder, toolEntries) {
  const input = { "lazy/pipeline": `${folder}/devTools/pipeline.js` };
  for (const name of toolEntries) input[name] = `${folder}/tools/${name}.js`;
  const plugins = [nodeResolve({ exportConditions: ["node"] }), commonjs(), json()];
  const options = {
    input,
    plugins,
    external: isInstalled,
    preserveEntrySignatures: "allow-extension",
  };
  const isTool = ({ moduleIds }) => moduleIds.some((id) => /^tools\b/.test(relative(folder, id)));
  const isLibrary = ({ moduleIds }) =>
    moduleIds.every((id) => id.startsWith("\0") || packageOf(id).length);
  const bundle = await rollup({
    ...options,
    onwarn: (warning, warn) => packageOf(warning.id ?? warning.ids?.[0]).length || warn(warning),
  });
  const packages = new Set(bundle.watchFiles.flatMap((id) => packageOf(id)[0] ?? []));
  // The build copies a part of its data.
  packages.add(resolve("node_modules/third-party-web"));
  write("dist/libraries/LICENSES.txt", [...packages].sort().map(licenceOf).join("\n\n"));
  const sizes = new Map(bundle.cache.modules.map(({ id, code }) => [id, code.length]));
  // Rollup would name a shared file after its last module, which may be a helper of one line.
  const nameOf = ({ moduleIds }) =>
    moduleIds.length > 50
      ? "common"
      : basename([...moduleIds].sort((a, b) => sizes.get(b) - sizes.get(a))[0], ".js");
  const { output } = await bundle.generate({
    format: "es",
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    manualChunks: (id) =>
      packageOf(id)[1]?.replace(/\W/g, "-") ?? (id.startsWith("\0") ? "commonjs" : undefined),
    chunkFileNames: (chunk) =>
      isLibrary(chunk)
        ? "libraries/[name].js"
        : isTool(chunk)
          ? `tools/${nameOf(chunk)}.js`
          : "lazy/[name].js",
  });

  for (const chunk of output) {
    if (chunk.fileName.startsWith("libraries/")) {
      write(`dist/${chunk.fileName}`, await minified(await toCommonJs(chunk.code), false));
    } else if (isTool(chunk)) {
      const shebang = /^#!.*\n/.exec(chunk.code)?.[0] ?? "";
      // A lone default becomes `module.exports`, which `import` and `require` read alike.
      const exports = chunk.exports.join() === "default" ? "default" : "named";
      const code = await toCommonJs(chunk.code.slice(shebang.length), exports);
      write(`dist/${chunk.fileName}`, shebang + (await readable(code)));
    } else {
      const code = await minified(chunk.code, { module: true });
      write(`dist/esm/${chunk.fileName}`, code);
      write(`dist/${chunk.fileName}`, await minified(await toCommonJs(code), false));
    }
  }
}
