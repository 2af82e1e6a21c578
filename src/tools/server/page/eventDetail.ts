import { element, formatTime } from "./dom.js";
import type { EventDetail, IssueText, TreeNode } from "./view.js";

const AUTOMATIC_NOTE = "This is an automatic event, so it was not checked against the plan.";

function issueLine({ code, message }: IssueText): HTMLElement {
  return element("p", "issue-line", [element("strong", "", code), " ", message]);
}

/** The event's property tree, with each issue under the property that has it. */
export function renderDetail(event: EventDetail): Node[] {
  const unplaced = new Set(event.issues);

  function take(isHere: (name: string, issue: IssueText) => boolean): IssueText[] {
    const found = Array.from(unplaced).filter(
      (issue) => issue.propertyName && isHere(issue.propertyName, issue),
    );
    found.forEach((issue) => unplaced.delete(issue));
    return found;
  }

  function line(
    name: string,
    type: string,
    json: string | undefined,
    issues: IssueText[],
  ): HTMLElement {
    return element("div", issues.length ? "property bad" : "property", [
      element("span", "key", name),
      element("span", "type", type),
      element("span", "value", json),
      ...issues.map(issueLine),
    ]);
  }

  function branch(nodes: TreeNode[], prefix: string): HTMLElement {
    const present = nodes.map(({ name, path, type, json, children }) => {
      // Issues that need no plan name all of a list's items at once, as `items[].sku`.
      const issues = take((each) => each === path || each === path.replace(/\[\d+\]/g, "[]"));
      return element("li", "", [
        line(name, type, json, issues),
        children && branch(children, `${path}.`),
      ]);
    });
    // The remaining issues under this object are about properties that it lacks.
    const missing = take((each, issue) => each.startsWith(prefix) && !issue.mayBeInEnvelope).map(
      (issue) =>
        element(
          "li",
          "missing",
          line(issue.propertyName!.slice(prefix.length), "missing", undefined, [issue]),
        ),
    );
    return element("ul", "tree", [...present, ...missing]);
  }

  const tree = branch(event.tree, "");
  const hasValues = (nodes: TreeNode[]): boolean =>
    nodes.some((node) => node.json || hasValues(node.children ?? []));
  const note = !event.tree.length
    ? `This event has no properties${event.isAutomatic ? ", apart from any that the library adds" : ""}.`
    : !hasValues(event.tree) &&
      "Schema only. To see values, use publicEncryptionKey and --private-key.";
  return [
    element("h2", "", event.eventName),
    element("p", "quiet", `${event.source} · ${formatTime(event.receivedAt)}`),
    // As text and not as a link, because any site can send events to this server.
    element("p", "quiet page-url", event.pageUrl && `Page: ${event.pageUrl}`),
    element("p", "quiet", event.isAutomatic && AUTOMATIC_NOTE),
    ...Array.from(unplaced, issueLine),
    tree,
    element("p", "quiet", note),
  ];
}
