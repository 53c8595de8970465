// Small problems with every awkward trait, each fixed by a seed, and their objectives in plain arithmetic.
import { Random } from '../../../src/data/random.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const list = (length, at) => Array.from({ length }, (_, k) => at(k));

function chooser(seed) {
  const random = new Random(seed);
  return {
    normal: () => random.normal(),
    below: (count) => random.below(count),
    chance: (probability) => random.uniform() < probability,
    oneOf: (...choices) => choices[random.below(choices.length)],
    power: (least, most) => 10 ** (least + (most - least) * random.uniform()),
  };
}

function makeRows(draw) {
  const [rows, cols] = draw.oneOf([8, 3], [20, 40], [60, 20], [200, 6], [12, 90]);
  const density = draw.oneOf(1, 1, 0.4, 0.1);
  const isBinary = draw.chance(0.2);
  const plain = list(rows, () => list(cols, () => (draw.chance(density) ? (isBinary ? 1 : draw.normal()) : 0)));
  const [isScaled, isShifted, isRepeated] = list(3, () => draw.chance(0.3));
  const scales = list(cols, () => (isScaled ? draw.power(-3, 3) : 1));
  const shifts = list(cols, () => (isShifted ? draw.power(0, 2) : 0));
  const X = plain.map((x) => x.map((value, j) => scales[j] * (value + shifts[j])));
  if (isRepeated) for (const x of X) x[cols - 1] = x[0];
  return { X, signal: (k) => plain.map((x) => 2 * x[k % cols] - x[(k + 1) % cols] + 0.5 * draw.normal()) };
}

function makeTargets(draw, loss, signal) {
  const [first, second] = [signal(0), signal(1)];
  // The first rows make sure that every class occurs.
  const classes = (count) => first.map((z, i) => (i < count ? i : Number(z > 0) + Number(count > 2 && second[i] > 0)));
  if (loss === 'softmax') return { y: classes(3), outputs: 3 };
  if (loss !== 'squared') return draw.chance(0.25) ? { y: classes(3), outputs: 3 } : { y: classes(2), outputs: 1 };
  const [scale, shift] = [draw.oneOf(1, draw.power(-3, 3)), draw.oneOf(0, 0, 1000)];
  const target = (z) => scale * (z + shift);
  if (draw.chance(0.25)) return { y: first.map((z, i) => [target(z), target(second[i])]), outputs: 2 };
  return { y: first.map(target), outputs: 1 };
}

function makeTerms(draw, cols, outputs) {
  const factors = () =>
    draw.chance(0.3) && { penaltyFactors: list(cols, () => (draw.chance(0.05) ? 0 : draw.power(-1, 1))) };
  const groups = () => {
    const ids = list(cols, () => draw.below(Math.ceil(cols / 2)));
    const ofGroup = factors().penaltyFactors;
    return { groups: ids, ...(ofGroup && { penaltyFactors: ids.map((id) => ofGroup[id]) }) };
  };
  const [penalty, radius] = [draw.power(-4, -1), draw.power(-1, 2.5)];
  return draw.oneOf(
    () => ({ l2: draw.power(-7, 0) }),
    () => ({ l1: penalty, ...factors() }),
    () => ({ l1: penalty, l2: draw.power(-5, 0) }),
    () => ({ l1: penalty, lower: 0 }),
    () => ({ lower: -radius, upper: draw.power(-1, 1) }),
    () => ({ l1Ball: radius, ...factors() }),
    () => ({ l1Inf: penalty, ...groups() }),
    () => ({ l1InfBall: radius, ...groups() }),
    () => ({ simplex: radius }),
    () => ({
      l2: draw.power(-4, 0),
      polyhedron: { C: list(3, () => list(cols * outputs, draw.normal)), b: list(3, draw.normal) },
    }),
  )();
}

export function randomProblem(seed) {
  const draw = chooser(seed);
  const loss = draw.oneOf('squared', 'logistic', 'squared-hinge', 'softmax', 'hinge');
  const { X, signal } = makeRows(draw);
  const { y, outputs } = makeTargets(draw, loss, signal);
  const terms = loss === 'hinge' ? { l2: draw.power(-5, 0) } : makeTerms(draw, X[0].length, outputs);
  const weights = draw.chance(0.3) ? X.map(() => draw.power(-4, 4)) : undefined;
  return {
    data: { X, y, weights },
    options: { loss, intercept: draw.chance(0.7), ...terms },
    isSparse: draw.chance(0.4),
  };
}

function rowLoss(loss, z, y) {
  const margins = () => z.map((value, c) => (y === (z.length > 1 ? c : 1) ? value : -value));
  const largest = Math.max(...z);
  const losses = {
    squared: () => sum(z.map((value, c) => (value - [y].flat()[c]) ** 2 / 2)),
    logistic: () => sum(margins().map((m) => Math.max(-m, 0) + Math.log1p(Math.exp(-Math.abs(m))))),
    'squared-hinge': () => sum(margins().map((m) => Math.max(1 - m, 0) ** 2)),
    hinge: () => sum(margins().map((m) => Math.max(1 - m, 0))),
    softmax: () => largest - z[y] + Math.log(sum(z.map((value) => Math.exp(value - largest)))),
  };
  return losses[loss]();
}

export function plainObjective({ X, y, weights = X.map(() => 1) }, options, model) {
  const { loss, l1 = 0, l2 = 0, l1Inf = 0, groups = [], penaltyFactors } = options;
  const margins = (x) =>
    model.weights.map(({ indices, values }, c) => model.intercepts[c] + sum(indices.map((j, k) => x[j] * values[k])));
  let penalty = 0;
  const maxima = [];
  for (const { indices, values } of model.weights) {
    for (const [k, j] of indices.entries()) {
      const size = (penaltyFactors?.[j] ?? 1) * Math.abs(values[k]);
      penalty += l1 * size + (l2 / 2) * values[k] ** 2;
      if (l1Inf) maxima[groups[j]] = Math.max(maxima[groups[j]] ?? 0, size);
    }
  }
  return (
    sum(X.map((x, i) => weights[i] * rowLoss(loss, margins(x), y[i]))) / sum(weights) + penalty + l1Inf * sum(maxima)
  );
}
