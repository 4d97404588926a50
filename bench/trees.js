/** Held-out quantisation error of neural-gas and k-means trees: `node bench/trees.js [--seeds N] CASE...`. */
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { mean, sampleStandardDeviation } from "simple-statistics";
import { readCase } from "../dist/src/formats/case/read-case.js";
import { treeErrors } from "./held-out-trees.js";

const { values, positionals } = parseArgs({
  options: { seeds: { type: "string", default: "10" } },
  allowPositionals: true,
});
const seeds = Array.from({ length: Number(values.seeds) }, (_, index) => index + 1);
const referenceCases = ["brazil-regions", "new-zealand"].map((name) =>
  fileURLToPath(new URL(`../../shared/data/${name}`, import.meta.url)),
);

const cell = (errors) => `${mean(errors).toFixed(3)} ± ${sampleStandardDeviation(errors).toFixed(3)}`;

console.log(
  "| Record | Scenarios | Figure | Neural gas | Neural gas, softness 0 | k-means, whole tree | k-means, to next fork | k-means, to end |",
);
console.log("| --- | ---: | --- | ---: | ---: | ---: | ---: | ---: |");
for (const path of positionals.length > 0 ? positionals : referenceCases) {
  const { study } = await readCase(path);
  for (const scenarios of [2, 4, 8, 16]) {
    const methods = Object.values(treeErrors(study.record, scenarios, seeds));
    for (const [figure, key] of [
      ["held out", "heldOut"],
      ["fitted", "fitted"],
      ["variance kept", "variance"],
    ]) {
      console.log(
        `| ${[basename(path), scenarios, figure, ...methods.map((errors) => cell(errors[key]))].join(" | ")} |`,
      );
    }
  }
}
