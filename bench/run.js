/** `npm run bench` races the native baseline for a minute; `npm run bench -- NAME [WORDS]` runs bench/NAME.js instead. */
import { baseline, forebay, rounded, sharedPath, table, verdict } from "./support.js";

const BASELINE_SECONDS = 60;
const LEAST_RATIO = 5;

const [name] = process.argv.splice(2, 1);
if (name) {
  await import(`./${name}.js`);
} else {
  const folder = sharedPath("data/brazil-regions");
  const native = baseline(folder, BASELINE_SECONDS);
  const { wholeSeconds } = forebay("train", folder, "--until-bound", native.bound, "--workers", 2);
  const ratio = native.seconds / wholeSeconds;
  const row = table("brazil-regions", "Bound", "Baseline, s", "Forebay, s", "Times sooner", `Target of ${LEAST_RATIO}`);
  row(
    native.bound.toPrecision(4),
    rounded(native.seconds),
    rounded(wholeSeconds),
    rounded(ratio),
    verdict(ratio >= LEAST_RATIO),
  );
}
