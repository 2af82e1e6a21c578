import { AvoInspectorEnv } from "../AvoInspectorEnv.js";
import { AvoInspectorLite as AvoInspector } from "./AvoInspectorLite.js";

export { AvoInspector, AvoInspectorEnv };
/** What a default import of 3.x gives: the whole module. */
export default { AvoInspector, AvoInspectorEnv };
export type { AvoInspectorEnvType, AvoInspectorEnvValueType } from "../AvoInspectorEnv.js";
export type { AvoInspectorOptions } from "./optionsLite.js";
export type { EventProperty } from "../support/types.js";
