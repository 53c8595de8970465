import { isList } from '../../data/input.js';
import { SvrgError } from '../../errors.js';

const FIELDS = ['C', 'b', 'Aeq', 'beq'];

export interface Row {
  entries: [column: number, value: number][];
  bound: number;
  /** As the user knows it. */
  label: string;
}

export interface RowList {
  equalities: Row[];
  inequalities: Row[];
}

/**
 * The rows of Aeq·w = beq and then those of Cw ≤ b, checked and stored sparsely. Each is divided by a power of two,
 * which is exact, to bring its largest coefficient near 1.
 */
export class ConstraintRows {
  readonly variables: number;
  readonly count: number;
  /** The rows below this number are equalities. */
  readonly equalities: number;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
  readonly bounds: Float64Array;
  /** What each row was divided by. */
  readonly scales: Float64Array;
  readonly #labels: string[];

  constructor({ equalities, inequalities }: RowList, variables: number) {
    const rows = [...equalities, ...inequalities];

    this.variables = variables;
    this.#labels = rows.map(({ label }) => label);
    this.count = rows.length;
    this.equalities = equalities.length;
    this.starts = new Int32Array(rows.length + 1);
    this.bounds = new Float64Array(rows.length);
    this.scales = new Float64Array(rows.length);
    const columns: number[] = [];
    const values: number[] = [];
    rows.forEach(({ entries, bound }, row) => {
      const largest = entries.reduce((most, [, value]) => Math.max(most, Math.abs(value)), 0);
      const scale = largest > 0 ? 2 ** Math.floor(Math.log2(largest)) : 1;
      for (const [column, value] of entries) {
        columns.push(column);
        values.push(value / scale);
      }
      this.starts[row + 1] = columns.length;
      this.bounds[row] = bound / scale;
      this.scales[row] = scale;
    });
    this.columns = Int32Array.from(columns);
    this.values = Float64Array.from(values);
  }

  /** a·x − b. */
  residual(row: number, x: Float64Array): number {
    const { columns, values } = this;
    let sum = 0;
    for (let k = this.starts[row], end = this.starts[row + 1]; k < end; k++) sum += values[k] * x[columns[k]];
    return sum - this.bounds[row];
  }

  /** |a|·|x| + |b|, to which the residual's rounding is proportional. */
  magnitude(row: number, x: Float64Array): number {
    const { columns, values } = this;
    let sum = Math.abs(this.bounds[row]);
    for (let k = this.starts[row], end = this.starts[row + 1]; k < end; k++) sum += Math.abs(values[k] * x[columns[k]]);
    return sum;
  }

  /** out += factor · a. */
  addTo(out: Float64Array, row: number, factor: number): void {
    const { columns, values } = this;
    for (let k = this.starts[row], end = this.starts[row + 1]; k < end; k++) out[columns[k]] += factor * values[k];
  }

  /** Moves each inequality that is not a bound outwards by at most `slack`, as the user wrote it and as it is stored. */
  loosen(slack: number): void {
    for (let row = this.equalities; row < this.count; row++) {
      if (!this.isBound(row)) this.bounds[row] += slack / Math.max(this.scales[row], 1);
    }
  }

  /** Whether the row has a single coefficient. */
  isBound(row: number): boolean {
    return this.starts[row + 1] === this.starts[row] + 1;
  }

  /** The row as the user knows it. */
  label(row: number): string {
    return this.#labels[row];
  }
}

/** The rows of the user's `{ C, b, Aeq, beq }`, of which either pair may be absent. */
export function readRows(json: unknown, variables: number): RowList {
  if (typeof json !== 'object' || json === null || isList(json)) {
    throw invalid('must be an object with C and b, or Aeq and beq, or all four');
  }
  const fields: Record<string, unknown> = { ...json };
  const unknown = Object.keys(fields).find((key) => !FIELDS.includes(key));
  if (unknown !== undefined) throw invalid(`has an unknown field "${unknown}"; its fields are C, b, Aeq and beq`);
  return { equalities: readPair(fields, 'Aeq', 'beq', variables), inequalities: readPair(fields, 'C', 'b', variables) };
}

function invalid(fault: string): SvrgError {
  return new SvrgError('input', `\`polyhedron\` ${fault}.`);
}

function readPair(fields: Record<string, unknown>, matrixName: string, boundsName: string, variables: number): Row[] {
  const matrix = fields[matrixName] ?? undefined;
  const given = fields[boundsName] ?? undefined;
  if (matrix === undefined && given === undefined) return [];
  if (matrix === undefined) throw invalid(`has ${boundsName} but no ${matrixName}`);
  if (given === undefined) throw invalid(`has ${matrixName} but no ${boundsName}`);
  if (!isList(matrix)) throw invalid(`needs an array of rows for ${matrixName}`);
  const bounds = readNumbers(given, boundsName, matrix.length, `row of ${matrixName}`);
  return bounds.map((bound, row) => ({
    entries: [...readNumbers(matrix[row], `${matrixName}[${row}]`, variables, 'weight').entries()].filter(
      ([, value]) => value !== 0,
    ),
    bound,
    label: `${matrixName}[${row}]`,
  }));
}

function readNumbers(list: unknown, place: string, length: number, owner: string): number[] {
  if (!isList(list)) throw invalid(`needs an array of numbers for ${place}`);
  if (list.length !== length) {
    throw invalid(`needs one number in ${place} for each ${owner}: expected ${length}, found ${list.length}`);
  }
  return Array.from(list, (value, at) => {
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    const shown = typeof value === 'string' ? `"${value}"` : isList(value) ? 'an array' : String(value);
    throw invalid(`needs a finite number at ${place}[${at}], but found ${shown}`);
  });
}
