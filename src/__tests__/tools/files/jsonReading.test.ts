import fc from "fast-check";
import { findSyntaxError } from "../../../tools/findSyntaxError";
import { splitLines, splitValues } from "../../../tools/files/jsonSplitters";

const values = fc.array(fc.jsonValue({ stringUnit: fc.constantFrom(...'a"\\[]{},\n😀') }));

function split(splitter, text, size) {
  const items = [];
  const { push, end } = splitter(
    (item) => items.push(JSON.parse(item)),
    (reason) => items.push(new Error(reason)),
  );
  for (let at = 0; at < text.length; at += size) push(text.slice(at, at + size));
  end();
  return JSON.stringify(items);
}

test("items come out whole, wherever the text is cut", () => {
  fc.assert(
    fc.property(values, fc.nat(2), fc.integer({ min: 1, max: 20 }), (items, indent, size) => {
      const expected = JSON.stringify(items);
      expect(split(splitValues, JSON.stringify(items, null, indent), size)).toBe(expected);
      expect(split(splitLines, items.map((item) => JSON.stringify(item)).join("\n"), size)).toBe(
        expected,
      );
    }),
    { seed: 4, numRuns: 500 },
  );
});

test("a syntax error is found at the place where it was put", () => {
  fc.assert(
    fc.property(values, fc.nat(), (items, choice) => {
      const lines = JSON.stringify(items, null, 1).split("\n");
      const before = lines.slice(0, choice % (lines.length + 1)).join("\n") + "\n";
      const text = before + "?" + lines.slice(choice % (lines.length + 1)).join("\n");
      expect(findSyntaxError(text).offset).toBe(before.length);
    }),
    { seed: 4, numRuns: 500 },
  );
});
