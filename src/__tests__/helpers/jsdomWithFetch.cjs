const { TestEnvironment } = require("jest-environment-jsdom");

/** jsdom has no network of its own. With Node's, its tests reach a real server. */
module.exports = class extends TestEnvironment {
  constructor(...args) {
    super(...args);
    Object.assign(this.global, {
      fetch,
      Request,
      Response,
      AbortController,
      CompressionStream,
      TextEncoder,
    });
  }
};
