/** A stage in which each bounded state leaves as a sum of equal segments, so that each segment can have its own price. */
import { indicesUpTo } from "../../common/arrays.js";
import { FAR } from "../../lp/far-bounds.js";
import { LinearProgramBuilder, type Term } from "../../lp/linear-program.js";
import { outgoingBox } from "../prepare/lower-bounds.js";
import type { ScaledTemplate, SegmentedState } from "../prepare/pooling.js";
import type { Prepared } from "../prepare/prepare.js";

export const SEGMENT_COUNT = 5;

export function withSegments({ program, scales }: Prepared, index: number): ScaledTemplate {
  const [template, scale] = [program.templates[index], scales[index]];
  const boxes = program.nodes.flatMap((node, place) => (node.template === index ? [outgoingBox(program, place)] : []));
  const builder = LinearProgramBuilder.from(template);
  const [columns, rows] = [[...scale.columns], [...scale.rows]];
  const segmented: SegmentedState[] = [];
  const keepsStates = [template.incoming, template.outgoing].every(
    ({ length }) => length === program.statePool?.length,
  );
  template.outgoing.forEach((column, axis) => {
    const lower = Math.min(...boxes.map((box) => box.lower[axis]));
    const range = Math.max(...boxes.map((box) => box.upper[axis])) - lower;
    if (!keepsStates || !(range > 0 && range / scale.columns[column] < FAR)) return;
    const [name, unit] = [template.columnNames[column], scale.columns[column]];
    const terms = indicesUpTo(SEGMENT_COUNT).map((segment): Term => {
      columns.push(unit);
      return [builder.addColumn(`${name}, segment ${segment + 1}`, { upper: range / SEGMENT_COUNT }), -1];
    });
    builder.addRow(`segments of ${name}`, [[column, 1], ...terms], { equals: lower });
    rows.push(1 / unit);
    segmented.push({ axis, lower: lower / unit, range: range / unit, firstColumn: terms[0][0] });
  });
  return {
    template: { ...template, ...builder.build() },
    scale: { ...scale, columns: Float64Array.from(columns), rows: Float64Array.from(rows) },
    segmented,
  };
}
