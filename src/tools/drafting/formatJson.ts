import { isRecord } from "../../support/json.js";

const LINE_LENGTH = 100;

/** JSON in which whatever is short and flat stays on one line. `lead` stands before it on its line. */
export function formatJson(value: unknown, indent = "", unit = "  ", lead = ""): string {
  if (!Array.isArray(value) && !isRecord(value)) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const entries = Object.entries(value).map(([key, each]) => {
    const label = isList ? "" : `${JSON.stringify(key)}: `;
    return label + formatJson(each, indent + unit, unit, label);
  });
  const [open, close] = isList ? "[]" : "{}";
  const gap = isList || !entries.length ? "" : " ";
  const flat = open + gap + entries.join(", ") + gap + close;
  const isFlat =
    !Object.values(value).some(isRecord) && (indent + lead + flat).length < LINE_LENGTH;
  if (isFlat && !flat.includes("\n")) return flat;
  return [open, entries.map((entry) => indent + unit + entry).join(",\n"), indent + close].join(
    "\n",
  );
}
