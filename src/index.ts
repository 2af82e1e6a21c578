export { AvoInspector } from "./AvoInspector.js";
export { AvoInspectorEnv } from "./AvoInspectorEnv.js";
export { AvoStreamId } from "./AvoStreamId.js";
export type { AvoInspectorEnvType, AvoInspectorEnvValueType } from "./AvoInspectorEnv.js";
export type { Violation, ViolationCode, ViolationReport } from "./eventSpec/violation.js";
export type { AvoInspectorOptions } from "./options.js";
export type { EventProperty } from "./types.js";
