import {
  amplitudePlugin,
  inspectDataLayer,
  mixpanelPlugin,
  posthogPlugin,
  segmentPlugin,
  snowplowPlugin,
} from "../plugins/index.js";
import { page } from "./stub.js";

page().AvoInspectorPlugins = {
  amplitudePlugin,
  inspectDataLayer,
  mixpanelPlugin,
  posthogPlugin,
  segmentPlugin,
  snowplowPlugin,
};
