/** Compiles the kernel from AssemblyScript, the typed subset of TypeScript in this folder, unless it is up to date. */
import { readdirSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const output = pathOf("../../../dist/src/lp/kernel.wasm");

if (readdirSync(pathOf(".")).some((name) => changedAt(pathOf(name)) >= changedAt(output))) {
  const { default: compiler } = await import("assemblyscript/asc");
  const flags = [
    // --debug only keeps the names of functions, for profiles.
    ["--outFile", output, "-O3", "--debug", "--noAssert", "--uncheckedBehavior", "always"],
    // Garbage is collected only when asked, so the hot loop has no barriers.
    ["--runtime", "minimal", "--exportRuntime"],
    // Shared memory grows in place. Other memory would detach every view, which also slows all typed arrays in V8.
    ["--enable", "simd,threads", "--sharedMemory", "--maximumMemory", "65536"],
  ];
  const { error } = await compiler.main([pathOf("exports.ts"), ...flags.flat()], { stderr: process.stderr });
  if (error) throw error;
}
