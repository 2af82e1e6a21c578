import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import ts from "typescript";
import { VENDORS } from "../tools/vendors/registry";

const src = join(__dirname, "..");
const files = readdirSync(src, { recursive: true })
  .filter((path) => path.endsWith(".ts") && !path.startsWith("__tests__"))
  .map((path) => join(src, path));

const importsOf = (file) =>
  ts
    .preProcessFile(readFileSync(file, "utf8"))
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, ".ts")));

/** The nodes that are on a cycle of imports, or that import one which is. */
function nodesWithCycles(graph) {
  const remaining = new Map(graph);
  for (let before; before !== remaining.size;) {
    before = remaining.size;
    for (const [node, imports] of remaining) {
      if (!imports.some((each) => remaining.has(each))) remaining.delete(node);
    }
  }
  return [...remaining.keys()].map((node) => relative(src, node));
}

const folders = [...new Set(files.map((file) => dirname(file)))];
const filesIn = (folder) => files.filter((file) => dirname(file) === folder);

test("no source files import each other, even for a type or by way of others", () => {
  expect(files.length).toBeGreaterThan(50);
  expect(nodesWithCycles(files.map((file) => [file, importsOf(file)]))).toEqual([]);
});

test("no folders import each other, even a folder and its parent", () => {
  const importedBy = (folder) =>
    filesIn(folder)
      .flatMap(importsOf)
      .map((file) => dirname(file))
      .filter((other) => other !== folder);
  expect(folders.length).toBeGreaterThan(20);
  expect(nodesWithCycles(folders.map((folder) => [folder, importedBy(folder)]))).toEqual([]);
});

test("no folders import each other by way of their subfolders", () => {
  const areaOf = (file) => join(src, /^(tools.)?[^/\\]+/.exec(relative(src, file))[0]);
  const graph = new Map(files.map((file) => [areaOf(file), []]));
  for (const file of files) {
    graph.get(areaOf(file)).push(
      ...importsOf(file)
        .map(areaOf)
        .filter((area) => area !== areaOf(file)),
    );
  }
  expect(nodesWithCycles(graph)).toEqual([]);
});

const isIn = (folder, file) => file.startsWith(join(src, folder) + sep);

test.each(["tools", "tools/cli", "tools/playwright"])(
  "nothing outside %s imports from it",
  (folder) => {
    expect(files.some((file) => isIn(folder, file))).toBe(true);
    const reachesIn = (file) => importsOf(file).some((each) => isIn(folder, each));
    const offenders = files.filter((file) => !isIn(folder, file) && reachesIn(file));
    expect(offenders.map((file) => relative(src, file))).toEqual([]);
  },
);

test("no tool outside vendors/ asks which vendor it has", () => {
  const names = VENDORS.map(({ source }) => source).filter((source) => source !== "inspector");
  const naming = new RegExp(
    `^(?!\\s*(//|/?\\*)).*("|vendors/)(${names.join("|")})("|/|\\.js)`,
    "m",
  );
  const others = files.filter((file) => isIn("tools", file) && !isIn("tools/vendors", file));
  const offenders = others.filter((file) => naming.test(readFileSync(file, "utf8")));
  expect(offenders.map((file) => relative(src, file))).toEqual([]);
  expect(naming.test('if (source === "ga4") return;')).toBe(true);
});
