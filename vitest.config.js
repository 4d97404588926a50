import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Node runs the build as it is, and each worker loads it once. Transformed, its hot loops are several times slower.
    server: { deps: { external: [/\/dist\//] } },
    isolate: false,
  },
});
