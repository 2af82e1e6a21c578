// The build writes this file from package.json.
export const enum Package {
  Version = "4.0.0",
}
