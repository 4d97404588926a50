import { defineConfig } from "vitest/config";

if (!process.env.CI)
  console.error("The long tests, with all on real data, Chromium or Redis, are skipped; CI=true runs them.");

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
