import { nameOf, type Path } from "../../../validation/walk.js";
import { isTraits } from "../../vendors/common/calls.js";
import { isView } from "../../vendors/common/event.js";
import { isPlaceholder, textOfId } from "../../vendors/common/limits.js";
import { withoutIndexes, type EventIssue } from "../issues/IssueList.js";
import { eachText } from "../values/eachText.js";
import { PURCHASE, type Check, type CheckedEvent } from "./common/Check.js";

const CURES = new Map([
  ["[object Object]", "Send the object's fields one by one"],
  ["undefined", "Leave it out while it is not known"],
  ["NaN", "Check the numbers that it is made from"],
  ["Invalid Date", "Check the text that the date is made from"],
]);

/** Such as `1,250.00` or `$20`. A plain `1250.00` is converted by the vendors. */
const isFormattedNumber = (text: string) => /\d/.test(text) && Number.isNaN(Number(text));
/** What a template such as `/modules/${id}` gives without its value. */
const BROKEN_SEGMENT =
  /^(?=\S*\/)(?:\/.*\/|\S*\/)?(undefined|NaN|\[object(?: |%20)Object\])(?=[/?#]\S*$|$)/;
const isSuspect = (text: string) =>
  text.length < 2000 && /undefined|NaN|Object\]|Invalid Date/.test(text);

function find({ sent, values, envelope, vendor }: CheckedEvent): EventIssue[] {
  const { eventName } = sent;
  const issues: EventIssue[] = [];
  function add(propertyName: string, fault: string, kind?: string): void {
    const subject = propertyName ? `"${propertyName}"` : "The event's name";
    issues.push({ code: "BrokenValue", propertyName, kind, message: `${subject} ${fault}.` });
  }
  function checkText(text: string, path: Path): void {
    const cure = path.length ? CURES.get(text) : "Check how the name is made";
    const segment = BROKEN_SEGMENT.exec(text)?.[1];
    if (CURES.has(text))
      add(nameOf(path), `is the text "${text}", so what it stood for is lost. ${cure}`);
    else if (segment)
      add(
        nameOf(path),
        `has "${segment}" in its path, in place of a value. Wait until that is known`,
        "path",
      );
  }

  // The event that carries a call has its envelope, and a page's properties or GA4's traits too.
  if (sent.kind === "call") {
    if (isTraits(sent) && !envelope.userProperties) eachText(values, isSuspect, checkText);
    return issues;
  }
  const id = textOfId(envelope.userId);
  if (id && isPlaceholder(id, vendor?.limits)) {
    const message = `The user's id is the placeholder ${JSON.stringify(id)}, so all such users are merged into one, or refused. Set no id until it is known.`;
    issues.push({ code: "BrokenValue", propertyName: "user_id", kind: "placeholder", message });
  }
  if (isSuspect(envelope.view ?? "") && !values.name) checkText(envelope.view!, ["name"]);
  if (isSuspect(eventName)) checkText(eventName, []);
  eachText(values, isSuspect, checkText);
  eachText(envelope.userProperties, isSuspect, checkText, ["user_properties"]);
  // A page's URL is on all of its events, so it is reported only for the page's view.
  const page = String(envelope.path ?? envelope.url ?? "");
  if (
    isView({ envelope }) &&
    page.includes("/") &&
    isSuspect(page) &&
    !issues.some(({ kind }) => kind === "path")
  )
    checkText(page, [envelope.path ? "page_path" : (vendor?.pageKeys?.[0] ?? "url")]);

  if (!vendor) return issues;
  const numbers = vendor.numbersOf?.(eventName);
  // Unless the vendor names other places, amounts are at the top level.
  const { value, total, revenue } = values;
  const amounts = numbers ? values : { revenue, ...(PURCHASE.test(eventName) && { value, total }) };
  eachText(amounts, isFormattedNumber, (_, path) => {
    const fault = `is formatted text and not a number, so ${vendor.label} cannot add it up. Send a plain number, such as 1250.5`;
    if (numbers?.test(withoutIndexes(nameOf(path))) !== false) add(nameOf(path), fault, "number");
  });
  return issues;
}

export const brokenValue: Check = {
  group: "audit",
  codes: {
    BrokenValue:
      "A value is a text such as `[object Object]`, an amount is formatted, or a user id is a placeholder",
  },
  kinds: ["app", "automatic", "call"],
  mayBeInEnvelope: true,
  start: () => ({ find }),
};
