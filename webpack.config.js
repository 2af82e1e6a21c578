// The script-tag bundles. `npm run build` compiles their input into .build/ and then runs this.
const { join } = require("node:path");
const { minify } = require("terser");

/** GTM reads `{{` in a Custom HTML tag as the start of a variable. Terser writes it only in code. */
const splitBraces = (code) => code.replace(/\{(?=\{)/g, "{ ");

function terserPlugin(ecma) {
  return (compiler) => {
    const { Compilation, sources } = compiler.webpack;
    const stage = Compilation.PROCESS_ASSETS_STAGE_OPTIMIZE_SIZE;
    compiler.hooks.compilation.tap("terser", (compilation) => {
      compilation.hooks.processAssets.tapPromise({ name: "terser", stage }, async (assets) => {
        for (const [name, asset] of Object.entries(assets)) {
          // ASCII, so that the page's own encoding does not matter.
          const options = { ecma, compress: { passes: 2 }, format: { ascii_only: true } };
          const { code } = await minify(asset.source(), options);
          compilation.updateAsset(
            name,
            new sources.RawSource(ecma === 5 ? splitBraces(code) : code),
          );
        }
      });
    });
  };
}

function bundles(ecma, entries) {
  const folder = join(__dirname, `.build/es${ecma}/scriptTag`);
  return {
    mode: "production",
    context: __dirname,
    target: ["web", `es${ecma}`],
    entry: Object.fromEntries(
      Object.entries(entries).map(([name, file]) => [name, join(folder, file)]),
    ),
    output: {
      path: join(__dirname, "dist/browser"),
      filename: "[name].min.js",
      chunkFilename: "inspector.[contenthash:8].min.js",
      publicPath: "",
      uniqueName: "avoInspector",
    },
    optimization: { minimizer: [terserPlugin(ecma)], splitChunks: false },
    // These entries exist for their side effects, which the package otherwise has none of.
    module: { rules: [{ include: folder, sideEffects: true }] },
  };
}

module.exports = [
  bundles(5, { loader: "loader.js", "inspector.lite": "lite.js", plugins: "plugins.js" }),
  bundles(2017, { inspector: "full.js" }),
];
