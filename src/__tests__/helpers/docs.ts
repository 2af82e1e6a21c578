import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./chromium";

const docs = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));
export const pages = ["README.md", ...docs.map((name) => `docs/${name}`)];

export const samples = pages.flatMap((page) =>
  Array.from(
    readFileSync(join(root, page), "utf8").matchAll(/^```(\w*)\n([^]*?)^```/gm),
    ([, language, code]) => ({ page, language, code }),
  ),
);

export const samplesOf = (language, page) =>
  samples.filter((each) => each.language === language && (!page || each.page === page));
