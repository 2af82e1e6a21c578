import { dereference, type Schema } from "@cfworker/json-schema";
import { isRecord, type Json } from "../support/json.js";
import { attempt } from "../support/safely.js";
import { isSchema } from "./keywords.js";

/** The values of these keywords map names to schemas, so the names in them are not keywords. */
const SCHEMA_MAPS = /^(properties|patternProperties|definitions|\$defs|dependen(cies|tSchemas))$/;
const DATA_KEYWORDS = /^(enum|const|default|examples)$/;

/** 4, 6, 7, 2019 or 2020. Iglu's own meta-schema is draft 4. */
function draftNamedBy(uri: unknown): number | undefined {
  if (typeof uri !== "string") return undefined;
  if (uri.includes("com.snowplowanalytics.self-desc")) return 4;
  return Number(/draft[-/](\d+)/.exec(uri)?.[1]) || undefined;
}

/** A copy of one JSON Schema file, which knows each part's dialect and where its `$ref` leads. */
export class SchemaDocument {
  readonly root: Json;
  private drafts = new Map<Json, number | undefined>();
  private copies = new Map<unknown, unknown>();
  /** The schemas that have each anchor. `$recursiveAnchor` has the name "". */
  private anchors = new Map<string, Json[]>();
  private byUri?: Record<string, unknown>;

  constructor(source: Json) {
    // The library writes into the schemas that it indexes.
    this.root = this.copy(source, undefined, false) as Json;
    this.copies.clear();
  }

  /** Before 2019, `$ref` replaces the schema that it stands in. */
  isOnlyReference(schema: Json): boolean {
    return typeof schema.$ref === "string" && this.drafts.get(schema)! < 2019;
  }

  /** A pointer that leads nowhere from the root is also tried from `inner`. */
  resolve(schema: Json, inner: unknown, keyword: string): unknown {
    const reference = schema[keyword];
    if (typeof reference !== "string") return undefined;
    const [anchored, rival] = this.anchors.get(reference.replace(/^#/, "")) ?? [];
    // Which of several anchors a dynamic reference means depends on the way to it.
    if (keyword !== "$ref" && anchored) return rival ? undefined : anchored;
    // It throws on ids that are repeated or malformed, as exported plans' can be.
    this.byUri ??= attempt(() => dereference(this.root as Schema)) ?? {};
    const found =
      keyword === "$ref"
        ? (this.byUri[schema.__absolute_ref__ as string] ??
          (reference === "#" || rival ? undefined : anchored))
        : undefined;
    if (found !== undefined || !/^#(\/|$)/.test(reference)) {
      return found;
    }
    const steps = reference.split("/").slice(1);
    const follow = (node: unknown, step: string) =>
      (node as Json)[decodeURIComponent(step).replace(/~1/g, "/").replace(/~0/g, "~")];
    return [this.root, inner]
      .map((start) => attempt(() => steps.reduce(follow, start)))
      .find(isSchema);
  }

  private copy(source: unknown, outerDraft: number | undefined, isMap: boolean): unknown {
    if (Array.isArray(source)) return source.map((each) => this.copy(each, outerDraft, false));
    if (!isRecord(source)) return source;
    // A plan that is written in code or in YAML can contain itself.
    if (this.copies.has(source)) return this.copies.get(source);
    const copy = Object.create(null) as Json;
    const draft = draftNamedBy(source.$schema) ?? outerDraft;
    this.copies.set(source, copy);
    this.drafts.set(copy, draft);

    for (const [key, value] of Object.entries(source)) {
      if (value === undefined) continue;
      const isData = !isMap && DATA_KEYWORDS.test(key);
      copy[key] = isData ? value : this.copy(value, draft, !isMap && SCHEMA_MAPS.test(key));
    }
    if (isMap) return copy;
    const anchor = copy.$recursiveAnchor === true ? "" : (copy.$dynamicAnchor ?? copy.$anchor);
    if (typeof anchor === "string")
      this.anchors.set(anchor, [...(this.anchors.get(anchor) ?? []), copy]);
    // The library takes either key for a new base URI, in any dialect.
    if (draft! > 4 || this.isOnlyReference(copy)) delete copy.id;
    if (this.isOnlyReference(copy) && this.copies.size > 1) delete copy.$id;
    return copy;
  }
}
