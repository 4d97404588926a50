/** A basis as a list of numbers: the count of basic variables, those variables, then the keys of the binding lazy rows. */
import { clear, Numbers } from "./arrays";
import { Loader } from "./loader";

/** Forgets everything of the basis before. What the list lacks or has too much of is left for the factoriser to mend. */
export function unpackBasis(loader: Loader, basis: Numbers, length: i32): void {
  const lazy = loader.lazy;
  const matrix = loader.matrix;
  const variables = loader.variables;
  matrix.truncate(matrix.permanentCount);
  clear(variables.isBasic, variables.capacity);
  clear(variables.direction, variables.capacity);
  clear(variables.value, variables.capacity);
  variables.edgeWeight.fill(1);
  for (let index = 1; index < length; index++) {
    if (index <= basis[0]) {
      if (basis[index] < matrix.columnCount + matrix.permanentCount) variables.isBasic[i32(basis[index])] = 1;
      continue;
    }
    const id = lazy.idOf(basis[index]);
    if (id >= 0 && !matrix.holds(id) && (!lazy.isPlane(id) || matrix.hasRoomForPlanes(1))) loader.load(id, 0);
  }
}

/** `basis` has room for every variable and one more. Returns the length of the list. */
export function packBasis(loader: Loader, basis: Numbers): i32 {
  const matrix = loader.matrix;
  const isBasic = loader.variables.isBasic;
  let length = 1;
  for (let variable = 0, end = matrix.columnCount + matrix.permanentCount; variable < end; variable++) {
    if (isBasic[variable]) basis[length++] = variable;
  }
  basis[0] = length - 1;
  for (let row = matrix.permanentCount; row < matrix.rowCount; row++) {
    if (!isBasic[matrix.columnCount + row]) basis[length++] = loader.lazy.keyOf(matrix.ids[row]);
  }
  return length;
}
