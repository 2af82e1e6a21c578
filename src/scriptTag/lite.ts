import { AvoInspector } from "../lite/index.js";
import { install, optionsOf } from "./install.js";

install((stub) => new AvoInspector(optionsOf(stub)));
