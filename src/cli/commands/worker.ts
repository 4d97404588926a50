import type { Command } from "commander";
import { needingPeers } from "../../parallel/cluster/options.js";
import { addClusterFlag } from "../cluster-flag.js";
import { workersOption } from "../options.js";
import { withProgress } from "../progress.js";

export function register(forebay: Command): void {
  const command = forebay.command("worker").description("serve stage work to runs that were given the same --cluster");
  addClusterFlag(command, { isMandatory: true })
    .addOption(workersOption())
    .action(async (flags: { cluster: string; workers?: number }) => {
      const { serve } = await needingPeers(import("../../parallel/cluster/worker.js"));
      await withProgress(async ({ show, onNotice, signal }) => {
        const onTask = (count: number) => process.stderr.isTTY && show(() => `Tasks done: ${count}`);
        onNotice(`Tasks done: ${await serve({ ...flags, onNotice, onTask, signal })}.`);
      });
    });
}
