/** For a failure or a result that does not matter. */
export const ignore = () => undefined;
