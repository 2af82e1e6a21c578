import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { minify } from "terser";
import { root } from "./project.mjs";

export const gzipSize = (content) => gzipSync(content, { level: 9 }).length;

function bundle(app, options) {
  const entryPoints = [join(root, "test-bundle-size", app)];
  return build({ entryPoints, bundle: true, write: false, absWorkingDir: root, ...options });
}

export async function esmSize(app) {
  const { outputFiles } = await bundle(app, { minify: true, format: "esm" });
  return gzipSize(outputFiles[0].contents);
}

export async function es5Size(app) {
  const { outputFiles } = await bundle(app, { target: "es5" });
  return gzipSize((await minify(outputFiles[0].text)).code);
}

/** The entry chunk and all that it imports statically, each gzipped alone, as it is served. */
export async function splitSize(app) {
  const options = { minify: true, format: "esm", splitting: true, outdir: "out", metafile: true };
  const { outputFiles, metafile } = await bundle(app, options);
  const loaded = new Set([`out/${app.replace(/\.\w+$/, ".js")}`]);
  let size = 0;
  for (const chunk of loaded) {
    size += gzipSize(outputFiles.find((file) => file.path === join(root, chunk)).contents);
    for (const { path, kind } of metafile.outputs[chunk].imports) {
      if (kind === "import-statement") loaded.add(path);
    }
  }
  return size;
}

export async function pluginSize(name) {
  const stdin = { contents: `export { ${name} } from "avo-inspector/plugins";`, resolveDir: root };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    write: false,
    minify: true,
    format: "esm",
  });
  return gzipSize(outputFiles[0].contents);
}
