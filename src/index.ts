import { AvoInspector } from "./AvoInspector.js";
import { AvoInspectorEnv } from "./AvoInspectorEnv.js";
import { AvoStreamId } from "./AvoStreamId.js";

export { AvoInspector, AvoInspectorEnv, AvoStreamId };
/** What a default import of 3.x gives: the whole module. */
export default { AvoInspector, AvoInspectorEnv, AvoStreamId };
export type { AvoInspectorEnvType, AvoInspectorEnvValueType } from "./AvoInspectorEnv.js";
export type { Violation, ViolationCode, ViolationReport } from "./support/violation.js";
export type { AvoInspectorOptions } from "./support/options.js";
export type { EventProperty } from "./support/types.js";
