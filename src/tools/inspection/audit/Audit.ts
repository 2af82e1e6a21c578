// Runs the checks for mistakes that no plan can describe. A check that cannot be sure reports
// nothing.
import type { TrafficEvent } from "../../vendors/common/event.js";
import { trackerOf } from "../../vendors/registry.js";
import type { EventIssue } from "../issues/IssueList.js";
import { withoutAutomaticEntities } from "../values/automaticEntities.js";
import { redact } from "../personalData/findPersonalData.js";
import { readEvent, type ReceivedEvent } from "../values/readEvent.js";
import { brokenValue } from "./brokenValue.js";
import type { Audited } from "./check.js";
import { duplicateEvent } from "./duplicateEvent.js";
import { incompleteEvent } from "./incompleteEvent.js";
import { trackedWithoutConsent } from "./trackedWithoutConsent.js";
import { vendorLimit } from "./vendorLimit.js";
import { withoutVolatile } from "./withoutVolatile.js";

const CHECKS = [duplicateEvent, vendorLimit, incompleteEvent, brokenValue];

export class Audit {
  private checks;

  constructor(isAsked: boolean) {
    this.checks = [...(isAsked ? CHECKS : []), trackedWithoutConsent].map(({ code, start }) => ({
      code,
      find: start(),
    }));
  }

  /** `read` is the event after `fitToPlan`, which may have changed its properties. */
  findIn(sent: TrafficEvent, read: ReceivedEvent): EventIssue[] {
    const { eventName, isAutomatic, libraryProperties, envelope = {} } = sent;
    const plain = read.properties === sent.properties ? read : readEvent(sent, undefined);
    const values = withoutAutomaticEntities(plain);
    const event: Audited = {
      vendor: trackerOf(sent),
      eventName,
      isAutomatic,
      libraryProperties,
      values,
      content: withoutVolatile(
        (values === plain.values && sent.properties) || values,
        envelope.time,
      ),
      envelope,
    };
    const eventIssues: EventIssue[] = [];
    for (const { code, find } of this.checks) {
      // The other checks know nothing about a pixel's rules.
      if (event.vendor?.isPixel && code !== trackedWithoutConsent.code) continue;
      // A property's name may contain personal data too.
      for (const { propertyName, message, kind } of find(event)) {
        const shown = redact(propertyName);
        eventIssues.push({
          code,
          propertyName: shown,
          kind,
          message: message.replace(propertyName, () => shown),
        });
      }
    }
    return eventIssues;
  }
}
