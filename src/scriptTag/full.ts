import { AvoInspector } from "../index.js";
import { install, optionsOf } from "./install.js";

install((stub) => {
  const publicEncryptionKey = stub.__PUBLIC_ENCRYPTION_KEY__ as string | undefined;
  return new AvoInspector({ ...optionsOf(stub), publicEncryptionKey });
});
