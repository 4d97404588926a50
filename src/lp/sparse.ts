/** Compressed sparse lines (rows or columns): line k holds the entries from `starts[k]` up to `starts[k + 1]`. */
export interface SparseMatrix {
  starts: Int32Array;
  indices: Int32Array;
  values: Float64Array;
}

/** The same matrix, compressed the other way; `lineCount` is the number of lines in the result. */
export function transpose(matrix: SparseMatrix, lineCount: number): SparseMatrix {
  const starts = new Int32Array(lineCount + 1);
  for (const index of matrix.indices) starts[index + 1]++;
  for (let line = 0; line < lineCount; line++) starts[line + 1] += starts[line];
  const next = starts.slice();
  const indices = new Int32Array(matrix.indices.length);
  const values = new Float64Array(matrix.values.length);
  for (let line = 0; line + 1 < matrix.starts.length; line++) {
    for (let entry = matrix.starts[line]; entry < matrix.starts[line + 1]; entry++) {
      const target = next[matrix.indices[entry]]++;
      indices[target] = line;
      values[target] = matrix.values[entry];
    }
  }
  return { starts, indices, values };
}

/** Where the entry is stored, or -1. */
export function findEntry(matrix: SparseMatrix, line: number, index: number): number {
  for (let entry = matrix.starts[line]; entry < matrix.starts[line + 1]; entry++) {
    if (matrix.indices[entry] === index) return entry;
  }
  return -1;
}
