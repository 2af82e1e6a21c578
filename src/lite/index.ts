export { AvoInspectorLite as AvoInspector } from "./AvoInspectorLite.js";
export { AvoInspectorEnv } from "../AvoInspectorEnv.js";
export type { AvoInspectorEnvType, AvoInspectorEnvValueType } from "../AvoInspectorEnv.js";
export type { AvoInspectorOptions } from "./optionsLite.js";
export type { EventProperty } from "../types.js";
