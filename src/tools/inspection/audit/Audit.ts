// The faults that no plan can describe. Where a check cannot know, it says nothing.
import type { TrafficEvent } from "../../vendors/common/event.js";
import { vendorOf } from "../../vendors/registry.js";
import type { Finding } from "../issues/IssueList.js";
import { withoutOwnEntities } from "../values/automaticEntities.js";
import { redact } from "../personalData/findPersonalData.js";
import { readEvent, type ReceivedEvent } from "../values/readEvent.js";
import { brokenValue } from "./brokenValue.js";
import type { Audited } from "./check.js";
import { duplicateEvent } from "./duplicateEvent.js";
import { incompleteEvent } from "./incompleteEvent.js";
import { NOT_DELIVERED } from "./notDelivered.js";
import { trackedWithoutConsent } from "./trackedWithoutConsent.js";
import { vendorLimit } from "./vendorLimit.js";

const CHECKS = [duplicateEvent, vendorLimit, incompleteEvent, brokenValue];

/** Those that must be asked for. A test asks for the check of consent by using it. */
export const AUDIT_CODES = [...CHECKS.map(({ code }) => code), NOT_DELIVERED];

export class Audit {
  private checks;

  constructor(isAsked: boolean, retract: (eventName: string, finding: Finding) => void) {
    this.checks = [...(isAsked ? CHECKS : []), trackedWithoutConsent].map(({ code, start }) => ({
      code,
      find: start((eventName, fault) => retract(eventName, { code, ...fault })),
    }));
  }

  /** `read` is the event as the plan means it. */
  findIn(sent: TrafficEvent, read: ReceivedEvent): Finding[] {
    const { eventName, isOwn, ownProperties, envelope = {} } = sent;
    const plain = read.properties === sent.properties ? read : readEvent(sent, undefined);
    const values = withoutOwnEntities(plain);
    const event: Audited = {
      vendor: vendorOf(sent.source),
      eventName,
      isOwn,
      ownProperties,
      values,
      content: (values === plain.values && sent.properties) || values,
      envelope,
    };
    const findings: Finding[] = [];
    for (const { code, find } of this.checks) {
      // A key may be personal too.
      for (const { propertyName, message, kind } of find(event)) {
        const shown = redact(propertyName);
        findings.push({
          code,
          propertyName: shown,
          kind,
          message: message.replace(propertyName, () => shown),
        });
      }
    }
    return findings;
  }
}
