const { strToU8, zipSync } = require("fflate");

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

function cellOf(value, place) {
  if (value === "") return "";
  if (typeof value !== "string")
    return `<c r="${place}" t="${(typeof value)[0]}"><v>${Number(value)}</v></c>`;
  const text = value.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<c r="${place}" t="inlineStr"><is><t>${text}</t></is></c>`;
}

const rowOf = (cells, index) =>
  `<row r="${index + 1}">${cells.map((value, at) => cellOf(value, String.fromCharCode(65 + at) + (index + 1))).join("")}</row>`;

/**
 * An .xlsx file. Each sheet is a list of rows, or the XML of its rows.
 * One named "Hidden…" is hidden. A list may have a range in `merged`.
 */
function workbookOf(sheets, otherFiles) {
  const each = (write) =>
    Object.keys(sheets)
      .map((name, at) => write(name, at + 1))
      .join("");
  const files = {
    ...otherFiles,
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATIONS}"><sheets>${each((name, id) => `<sheet name="${name}" sheetId="${id}" r:id="r${id}"${name.startsWith("Hidden") ? ' state="hidden"' : ""}/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((_, id) => `<Relationship Id="r${id}" Type="${RELATIONS}/worksheet" Target="worksheets/sheet${id}.xml"/>`)}</Relationships>`,
  };
  Object.values(sheets).forEach((rows, at) => {
    const xml = typeof rows === "string" ? rows : rows.map(rowOf).join("");
    const merged = rows.merged ? `<mergeCells><mergeCell ref="${rows.merged}"/></mergeCells>` : "";
    files[`xl/worksheets/sheet${at + 1}.xml`] =
      `<worksheet ${MAIN}><sheetData>${xml}</sheetData>${merged}</worksheet>`;
  });
  const entries = Object.entries(files).map(([name, xml]) => [name, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(entries)));
}

module.exports = { workbookOf };
