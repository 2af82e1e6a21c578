import { nameOf } from "../../../validation/walk.js";
import { isPlaceholder, textOfId } from "../../vendors/common/limits.js";
import { withoutIndexes } from "../issues/IssueList.js";
import { eachText, PURCHASE, type Audited, type Check, type CheckIssue } from "./check.js";

const CURES = new Map([
  ["[object Object]", "Send the object's fields one by one"],
  ["undefined", "Leave it out while it is not known"],
  ["NaN", "Check the numbers that it is made from"],
  ["Invalid Date", "Check the text that the date is made from"],
]);
const isBroken = (text: string) => CURES.has(text);

/** Such as `1,250.00` or `$20`. A plain `1250.00` is converted by the vendors. */
const isFormattedNumber = (text: string) => /\d/.test(text) && Number.isNaN(Number(text));
const REVENUE = /^revenue$/;
const AMOUNTS = /^(value|revenue|total)$/;

function find({ eventName, values, envelope, vendor }: Audited): CheckIssue[] {
  const issues: CheckIssue[] = [];
  function add(text: string, propertyName: string): void {
    const subject = propertyName ? `"${propertyName}"` : "The event's name";
    const cure = propertyName ? CURES.get(text) : "Check how the name is made";
    issues.push({
      propertyName,
      message: `${subject} is the text "${text}", so what it stood for is lost. ${cure}.`,
    });
  }
  if (isBroken(eventName)) add(eventName, "");
  eachText(values, isBroken, (text, path) => add(text, nameOf(path)));
  eachText(envelope.userProperties, isBroken, (text, path) =>
    add(text, nameOf(["user_properties", ...path])),
  );
  const numbers =
    vendor?.numbersOf?.(eventName) ?? (vendor && (PURCHASE.test(eventName) ? AMOUNTS : REVENUE));
  if (numbers) {
    eachText(values, isFormattedNumber, (_, path) => {
      const propertyName = nameOf(path);
      if (!numbers.test(withoutIndexes(propertyName))) return;
      const message = `"${propertyName}" is formatted text and not a number, so ${vendor!.label} cannot add it up. Send a plain number, such as 1250.5.`;
      issues.push({ propertyName, kind: "number", message });
    });
  }

  const id = textOfId(envelope.userId);
  if (id && isPlaceholder(id, vendor?.limits)) {
    issues.unshift({
      propertyName: "user_id",
      kind: "placeholder",
      message: `The user's id is the placeholder ${JSON.stringify(id)}, so all such users are merged into one, or refused. Set no id until it is known.`,
    });
  }
  return issues;
}

export const brokenValue: Check = { code: "BrokenValue", start: () => find };
