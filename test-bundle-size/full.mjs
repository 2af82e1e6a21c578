import { AvoInspector, AvoInspectorEnv } from "avo-inspector";

const inspector = new AvoInspector({ apiKey: "key", env: AvoInspectorEnv.Prod, version: "1.0.0" });
inspector.trackSchemaFromEvent("Cart Viewed", { items: 2 });
