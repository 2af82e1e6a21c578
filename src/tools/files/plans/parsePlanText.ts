import { looksLikeSchema, readerFor } from "../../../plan/planForms.js";
import { attempt } from "../../../support/safely.js";
import { causeOf, TOO_DEEP } from "../../InputError.js";
import { proseKind } from "../proseKind.js";
import { splitJson } from "../readJsonItems.js";
import { countLineBreaks } from "../readText.js";

/** The library's own limit, 100, is too low for a plan whose events all share one part. */
const MAX_ALIASES = 10_000;

/** What a plan file holds, and the first thing wrong with it. */
export interface PlanText {
  items: { item: unknown; line: number }[];
  error?: { reason: string; line: number };
  /** Set if the file is CSV or Markdown. */
  tableKind?: string;
}

function parseJson(text: string): PlanText {
  const parsed: PlanText = { items: [] };
  const splitter = splitJson(text, true, {
    onItem: (item, line) => parsed.items.push({ item, line }),
    onSyntaxError: (reason, line) => (parsed.error ??= { reason, line }),
  })!;
  splitter.push(text);
  splitter.end();
  return parsed;
}

/** For JSON with comments or trailing commas. */
async function parseLooseJson(text: string): Promise<PlanText | undefined> {
  const { getNodeValue, parseTree } = await import("jsonc-parser");
  const errors: Parameters<typeof parseTree>[1] = [];
  const root = attempt(() => parseTree(text, errors, { allowTrailingComma: true }));
  if (!root || errors.length) return undefined;
  let [line, end] = [1, 0];
  const items = (root.type === "array" ? root.children! : [root]).map((node) => {
    line += countLineBreaks(text.slice(end, node.offset));
    end = node.offset;
    return { item: getNodeValue(node) as unknown, line };
  });
  return { items };
}

async function parseYaml(text: string): Promise<PlanText> {
  const { isSeq, LineCounter, parseAllDocuments } = await import("yaml");
  const lineCounter = new LineCounter();
  const lineAt = (offset = 0) => lineCounter.linePos(offset).line;
  const items: PlanText["items"] = [];

  const documents = parseAllDocuments(text, {
    lineCounter,
    merge: true,
    prettyErrors: false,
    logLevel: "error",
  });
  for (const document of documents) {
    const { contents, errors, warnings } = document;
    const fail = (cause: string, offset?: number) => ({
      items,
      error: { reason: `invalid YAML: ${cause}`, line: lineAt(offset) },
    });
    // A tag such as `!include` would be read as plain text, and its rules lost.
    const error = errors[0] ?? warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
    if (error)
      return fail(error.code === "RESOURCE_EXHAUSTION" ? TOO_DEEP : error.message, error.pos[0]);
    try {
      const value: unknown = document.toJS({ maxAliasCount: MAX_ALIASES });
      const nodes = isSeq(contents) ? contents.items : [contents];
      const values = isSeq(contents) ? (value as unknown[]) : value === null ? [] : [value];
      values.forEach((item, index) => items.push({ item, line: lineAt(nodes[index]?.range[0]) }));
    } catch (cause) {
      return fail(causeOf(cause), contents?.range[0]);
    }
  }
  return { items };
}

/** Reads JSON, NDJSON or YAML, by the content first and the name second. */
export async function parsePlanText(text: string, path: string): Promise<PlanText> {
  const isNamedYaml = /\.ya?ml(\.gz)?$/i.test(path);
  const json = isNamedYaml ? undefined : parseJson(text);
  if (json && !json.error) return json;
  const loose = json && /^\s*([{[]|\/[/*])/.test(text) && (await parseLooseJson(text));
  if (loose) return loose;
  const isNamedTable = /\.(md|markdown|mdx|[ct]sv)(\.gz)?$/i.test(path);
  const isJson = json && /^\s*[{[]/.test(text);

  const yaml = isJson || isNamedTable ? undefined : await parseYaml(text);
  if (yaml?.items.some(({ item }) => readerFor(item) || looksLikeSchema(item))) return yaml;
  const kind = proseKind(text, path.replace(/\.gz$/i, ""));
  if (kind) {
    const reason = `it looks like ${kind}.`;
    const mayBeTable = isNamedTable || !(isJson || isNamedYaml);
    if (mayBeTable) return { items: [], error: { reason, line: 1 }, tableKind: kind };
  }
  return yaml && (isNamedYaml || /^[\s-]*[\w$]+:( |$)/m.test(text)) ? yaml : json!;
}
