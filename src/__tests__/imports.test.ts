import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import ts from "typescript";

const src = join(__dirname, "..");
const files = readdirSync(src, { recursive: true })
  .filter((path) => path.endsWith(".ts") && !path.startsWith("__tests__"))
  .map((path) => join(src, path));

const importsOf = (file) =>
  ts
    .preProcessFile(readFileSync(file, "utf8"))
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, ".ts")));

test("no source files import each other, even for a type or by way of others", () => {
  const remaining = new Map(files.map((file) => [file, importsOf(file)]));
  expect(remaining.size).toBeGreaterThan(50);
  for (let before; before !== remaining.size;) {
    before = remaining.size;
    for (const [file, imports] of remaining) {
      if (!imports.some((each) => remaining.has(each))) remaining.delete(file);
    }
  }
  expect([...remaining.keys()]).toEqual([]);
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
