import { inspectDataLayer, segmentPlugin, snowplowPlugin } from "../plugins/index.js";
import { page } from "./stub.js";

page().AvoInspectorPlugins = { inspectDataLayer, segmentPlugin, snowplowPlugin };
