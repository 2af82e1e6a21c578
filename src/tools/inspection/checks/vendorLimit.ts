import { nameOf } from "../../../validation/walk.js";
import { isView, type Sizes } from "../../vendors/common/event.js";
import { isPlaceholder, textOfId, type Limit } from "../../vendors/common/limits.js";
import type { EventIssue } from "../issues/IssueList.js";
import { eachText } from "../values/eachText.js";
import type { Check, CheckedEvent } from "./common/Check.js";

const SIZES: Record<keyof Sizes, [subject: string, unit: string, cure: string]> = {
  eventBytes: ["The event", "bytes", "Send less with it"],
  requestBytes: ["Its request", "bytes", "Send smaller batches"],
  requestEvents: ["Its request", "events", "Send smaller batches"],
};

/** Counts characters, so an emoji counts as one. */
const isLonger = (text: unknown, [most]: Limit = [Infinity, ""]) =>
  typeof text === "string" &&
  text.length > most &&
  (text.length > 2 * most || Array.from(text).length > most);

function find({ sent, vendor, values, envelope }: CheckedEvent): EventIssue[] {
  if (!vendor?.limits) return [];
  const { eventName, libraryProperties } = sent;
  const { label, limits, pageKeys = [] } = vendor;
  const issues: EventIssue[] = [];
  const add = (propertyName: string, kind: string, message: string) =>
    issues.push({ code: "VendorLimit", propertyName, kind, message });
  const over = (subject: string, [most, effect]: Limit, unit: string, cure: string) =>
    `${subject} has over ${most.toLocaleString("en")} ${unit}, so ${label} ${effect}. ${cure}.`;

  function checkText(place: string, text: unknown, limit: Limit | undefined): void {
    if (isLonger(text, limit))
      add(place, "length", over(`"${place}"`, limit!, "characters", "Shorten it"));
  }
  function checkName(place: string, name: string, limit: Limit | undefined): void {
    const [form, rule] = limits.nameForm ?? [];
    const reserved = place && limits.reservedStart?.exec(name)?.[0];
    const isMalformed = form && !form.test(name);
    if (!reserved && !isMalformed && !isLonger(name, limit)) return;
    const subject = place ? `The name "${place}"` : "The event's name";
    const message = reserved
      ? `${subject} starts with "${reserved}", which ${label} keeps for itself, so it may be dropped. Rename it.`
      : isMalformed
        ? `${subject} must ${rule}, or ${label} may drop it. Rename it.`
        : over(subject, limit!, "characters", "Rename it");
    add(place, "name", message);
  }

  checkName("", eventName, limits.eventName);
  if (limits.reservedEvents?.test(eventName))
    add(
      "",
      "name",
      `${label} reserves this event name for itself, so it may drop the event. Rename it.`,
    );
  // The app cannot change the properties of an automatic click or download event.
  const isApps = sent.kind === "app" || isView(sent);
  const isChecked = (key: unknown) => isApps && !limits.exempt?.test(String(key));
  if (limits.propertyName || limits.propertyCount) {
    const keys = Object.keys(values).filter(isChecked);
    for (const key of keys) checkName(key, key, limits.propertyName);
    const count = keys.length + (limits.exempt ? 0 : Object.keys(libraryProperties ?? {}).length);
    if (limits.propertyCount && count > limits.propertyCount[0])
      add("", "count", over("The event", limits.propertyCount, "properties", "Send fewer"));
  }
  if (limits.text) {
    eachText(
      values,
      (text) => isLonger(text, limits.text),
      (text, path) => isChecked(path[0]) && checkText(nameOf(path), text, limits.text),
    );
  }
  const { url, referrer, title, userProperties = {}, sizes = {} } = envelope;
  limits.page?.forEach((limit, index) =>
    checkText(pageKeys[index]!, [url, referrer, title][index], limit),
  );
  for (const name in userProperties) {
    checkName(`user_properties.${name}`, name, limits.userPropertyName);
    checkText(`user_properties.${name}`, userProperties[name], limits.userPropertyText);
  }

  const id = textOfId(envelope.userId);
  checkText("user_id", id, limits.userId);
  const [least = 0, effect] = limits.shortestId ?? [];
  const shortest = envelope.shortestId ?? least;
  if (id && effect && id.length < shortest && !isPlaceholder(id, limits))
    add(
      "user_id",
      "length",
      `The user's id has under ${shortest} characters, so ${label} ${effect}. Send a longer one.`,
    );
  for (const name of Object.keys(sizes) as (keyof Sizes)[]) {
    if (SIZES[name] && limits[name] && sizes[name]! > limits[name][0])
      add("", "size", over(SIZES[name][0], limits[name], SIZES[name][1], SIZES[name][2]));
  }
  return issues;
}

export const vendorLimit: Check = {
  group: "audit",
  codes: { VendorLimit: "A name, count or length is beyond what the vendor accepts" },
  kinds: ["app", "automatic"],
  mayBeInEnvelope: true,
  start: () => ({ find }),
};
