import js from "@eslint/js";
import { createTypeScriptImportResolver } from "eslint-import-resolver-typescript";
import { importX } from "eslint-plugin-import-x";
import globals from "globals";
import typescript from "typescript-eslint";

/** The folders of src that each folder may import; docs/explanation/architecture.md gives the reasons. */
const layers = {
  common: [],
  lp: ["common"],
  program: ["common", "lp"],
  scenarios: ["common"],
  engine: ["common", "lp", "program"],
  parallel: ["common", "lp", "program", "engine"],
  hydro: ["common", "lp", "program", "scenarios", "engine"],
  solvers: ["common", "lp", "program", "scenarios", "engine", "hydro"],
  formats: ["common", "lp", "program", "scenarios", "engine", "hydro", "solvers"],
  report: ["common", "formats"],
  jobs: ["common", "lp", "program", "scenarios", "engine", "parallel", "hydro", "solvers", "formats", "report"],
  library: ["common", "lp", "program", "engine", "parallel", "formats", "jobs"],
};

const layerZones = Object.entries(layers).flatMap(([layer, allowed]) => {
  const forbidden = [...Object.keys(layers), "cli"].filter((other) => other !== layer && !allowed.includes(other));
  const message = `src/${layer} may not know that layer.`;
  return forbidden.map((other) => ({ target: `src/${layer}`, from: `src/${other}`, message }));
});

/** The system is described apart from any solver, so it reads the engine's plain results and nothing else. */
const hydroZone = { target: "src/hydro", from: "src/engine", except: ["./results.ts"] };

export default typescript.config(
  { ignores: ["dist", "results"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts"],
      "import-x/parsers": { "@typescript-eslint/parser": [".ts"] },
      "import-x/resolver-next": [createTypeScriptImportResolver()],
    },
    rules: {
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "import-x/no-restricted-paths": ["error", { zones: [...layerZones, hydroZone] }],
    },
  },
);
