// The build writes this file from package.json.
export const LIB_VERSION = "4.0.0";
