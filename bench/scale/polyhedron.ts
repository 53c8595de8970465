// A general polyhedron at size, where the projection is most of the work.
import { Random } from '../../src/data/random.js';
import { denseWeights, type Model, svrg } from '../support/built.js';
import type { Shrink } from '../support/choose.js';
import { describe, generate, type Recipe } from '../support/generate.js';
import { duration, markdownTable, printSection, scientific } from '../support/print.js';
import { timed, warmMedian } from '../support/timing.js';

const COLS = 1000;
const INEQUALITIES = 180;
const EQUALITIES = 20;

/** Dense random rows. Zero is inside, but near enough to the faces that about half of them bind. */
function randomPolyhedron() {
  const random = new Random(2);
  const normals = (rows: number) =>
    Array.from({ length: rows }, () => Array.from({ length: COLS }, () => random.normal() / Math.sqrt(COLS)));
  const C = normals(INEQUALITIES);
  const Aeq = normals(EQUALITIES);
  return { C, b: C.map(() => 0.01 * random.uniform()), Aeq, beq: Aeq.map(() => 0) };
}

export async function polyhedron(shrink: Shrink): Promise<void> {
  const polyhedron = randomPolyhedron();
  const rows: string[][] = [];
  for (const loss of ['squared', 'logistic'] as const) {
    const recipe: Recipe = { rows: shrink(10_000), cols: COLS, loss };
    const data = generate(recipe);
    let model!: Model;
    const timedFit = timed(async () => {
      model = await svrg.fit(data, { loss, polyhedron });
    });
    const seconds = await warmMedian(timedFit, 1);
    const w = denseWeights(model, COLS);
    const excess = (normals: number[][], levels: number[]) =>
      normals.map((normal, k) => normal.reduce((sum, value, j) => sum + value * w[j], -levels[k]));
    const above = excess(polyhedron.C, polyhedron.b);
    const violation = Math.max(...above, ...excess(polyhedron.Aeq, polyhedron.beq).map(Math.abs));
    const binding = above.filter((value) => value > -1e-9).length;
    const { converged, stoppedBy } = model.report;
    const ending = converged ? stoppedBy : `**${stoppedBy}**`;
    rows.push([describe(recipe), duration(seconds), `${binding}`, scientific(violation), ending]);
  }
  printSection(
    `A polyhedron of ${INEQUALITIES} inequalities and ${EQUALITIES} equalities`,
    markdownTable(['case', 'time', 'binding inequalities', 'worst violation', 'stopped by'], rows),
  );
}
