import { AvoInspector } from "../index.js";
import { install, optionsOf } from "./install.js";

/* eslint-disable @typescript-eslint/no-unused-vars, prefer-const -- webpack reads these */
declare let __webpack_public_path__: string;
declare let __webpack_nonce__: string | undefined;

// The lazy chunks lie beside this script. webpack's own guess throws where the script is inline.
const script = document.currentScript as HTMLScriptElement | null;
__webpack_public_path__ = (script?.src ?? "").replace(/[^/?#]*([?#].*)?$/, "");
__webpack_nonce__ = script?.nonce;

install((stub) => {
  const publicEncryptionKey = stub.__PUBLIC_ENCRYPTION_KEY__ as string | undefined;
  return new AvoInspector({ ...optionsOf(stub), publicEncryptionKey });
});
