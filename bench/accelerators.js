/** What each accelerator is worth: the time and the pivots of training without it, over those with it. */
import { forebay, rounded, settings, sharedPath, table } from "./support.js";

const CAP_SECONDS = 60;
const plants = (production) => [sharedPath("data/brazil-plants"), ...settings({ hours: 730, production })];
const without = (name) => ["--without", name];

const ANY_STAGES = [
  ["--no-groups"],
  ...["shared-duals", "stabilization", "outcome-order", "stored-bases"].map(without),
];
const STUDIES = [
  {
    title: "brazil-regions, to a bound of 1.377e11",
    words: [sharedPath("data/brazil-regions"), "--until-bound", 1.377e11],
    seeds: 3,
    switches: ANY_STAGES,
  },
  {
    title: "brazil-regions, for 1,000 iterations over every outcome",
    words: [sharedPath("data/brazil-regions"), "--iterations", 1000, "--no-groups"],
    seeds: 1,
    switches: [["--no-cut-selection"]],
  },
  {
    title: "brazil-plants with constant productivity, to a bound of 1.77e10",
    words: [...plants("constant"), "--until-bound", 1.77e10],
    seeds: 2,
    switches: [...ANY_STAGES, without("sticky-ties")],
  },
  {
    title: "brazil-plants with piecewise production, for 4 iterations over every outcome",
    words: [...plants("piecewise"), "--iterations", 4, "--no-groups"],
    seeds: 2,
    switches: ["outcome-order", "sticky-ties", "long-steps", "lazy-rows"].map(without),
  },
  {
    title: "20term, to a gap of 0.1%",
    words: [sharedPath("data/formats/smps/20term.cor.gz"), "--gap", 0.001],
    seeds: 1,
    switches: [without("stabilization")],
  },
];

for (const { title, words, seeds, switches } of STUDIES) {
  const variants = [[], ...switches].map((flags) => ({ flags, seconds: 0, pivots: 0, isCapped: false }));
  for (let seed = 1; seed <= seeds; seed++) {
    for (const variant of variants) {
      const limits = ["--time-limit", CAP_SECONDS, "--workers", 2, "--seed", seed];
      const [run] = forebay("bench", words, limits, variant.flags).runs;
      variant.seconds += run.seconds / seeds;
      variant.pivots += run.pivots;
      variant.isCapped ||= run.status === "time-limit";
    }
  }
  const row = table(title, "Switch", "Mean seconds", "Times as long", "Times the pivots");
  for (const { flags, seconds, pivots, isCapped } of variants) {
    const ratios = [seconds / variants[0].seconds, pivots / variants[0].pivots].map((ratio) => rounded(ratio, 2));
    row(flags.join(" ") || "none", ...[rounded(seconds), ...ratios].map((cell) => (isCapped ? `over ${cell}` : cell)));
  }
}
