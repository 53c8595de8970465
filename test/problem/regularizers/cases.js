import fc from 'fast-check';
import { Random } from '../../../src/data/random.js';
import { valueAt } from '../../../src/problem/regularizer.js';
import { boundedBall } from '../../../src/problem/regularizers/bounded-ball.js';
import { boundedGroupLasso } from '../../../src/problem/regularizers/bounded-group-lasso.js';
import { boundedL1Inf } from '../../../src/problem/regularizers/bounded-l1-inf.js';
import { cutBox } from '../../../src/problem/regularizers/cut-box.js';
import { groupLasso } from '../../../src/problem/regularizers/group-lasso.js';
import { l1Ball } from '../../../src/problem/regularizers/l1-ball.js';
import { l1InfBall } from '../../../src/problem/regularizers/l1-inf-ball.js';
import { l1InfPenalty } from '../../../src/problem/regularizers/l1-inf-penalty.js';
import { polyhedron } from '../../../src/problem/regularizers/polyhedron.js';
import { separable } from '../../../src/problem/regularizers/separable.js';
import { simplex } from '../../../src/problem/regularizers/simplex.js';

export const vector = (length, entry) => Float64Array.from({ length }, (_, j) => entry(j));
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const dot = (a, b) => sum(a.map((value, j) => value * b[j]));
export const distance = (a, b) => Math.max(0, ...a.map((value, j) => Math.abs(value - b[j])));
const clamp = (value, lower, upper) => Math.min(Math.max(value, lower), upper);

export function proxOf(regularizer, w, metric) {
  const x = w.slice();
  regularizer.prox(x, metric);
  return x;
}

/** Half the draws are small integers, so that ties, zeros and degenerate vertices are common. */
export class Draw extends Random {
  coarse = this.below(2) === 0;
  size = 1 + this.below(this.below(4) === 0 ? 40 : 8);
  number = () => (this.coarse ? this.below(7) - 3 : 2 * this.normal());
  amount = () => (this.below(6) === 0 ? 0 : Math.abs(this.number()));
  point = () => vector(this.size, this.number);
  perVariable = (entry) => (this.below(3) === 0 ? entry() : vector(this.size, entry));
  metric = (decades) =>
    this.perVariable(() => 10 ** (decades * (this.coarse ? this.below(3) - 1 : 2 * this.uniform() - 1)));

  groups() {
    const count = 1 + this.below(this.size);
    const ids = this.shuffle(Int32Array.from({ length: this.size }, (_, j) => (j < count ? j : this.below(count))));
    return { ids, factors: vector(count, this.below(2) ? this.amount : () => 1) };
  }
}

export function forAllDraws(check) {
  fc.assert(fc.property(fc.noBias(fc.nat()), (seed) => void check(new Draw(seed))));
}

/** Where a falling function first reaches zero. */
function bisect(falling, left, right) {
  let [low, high] = [left, right];
  for (let round = 0; round < 70; round++) {
    if (falling((low + high) / 2) > 0) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return high;
}

const groupNorm = ({ ids, factors }, w) =>
  sum(factors.map((factor, g) => factor * Math.max(...w.map((value, j) => (ids[j] === g ? Math.abs(value) : 0)))));

/** With a group's magnitudes sorted, the cap is the greatest of the caps that its prefixes would get. */
function clipGroups({ ids, factors }, lambda, w, metric) {
  const caps = factors.map(() => 0);
  const moments = factors.map((factor) => -lambda * factor);
  const masses = factors.map(() => 0);
  for (const j of [...w.keys()].sort((a, b) => Math.abs(w[b]) - Math.abs(w[a]))) {
    moments[ids[j]] += valueAt(metric, j) * Math.abs(w[j]);
    masses[ids[j]] += valueAt(metric, j);
    caps[ids[j]] = Math.max(caps[ids[j]], moments[ids[j]] / masses[ids[j]]);
  }
  return w.map((value, j) => clamp(value, -caps[ids[j]], caps[ids[j]]));
}

const shrink = (w, l1, metric, times = 1) =>
  w.map((value, j) => Math.sign(value) * Math.max(Math.abs(value) - (times * valueAt(l1, j)) / valueAt(metric, j), 0));

const outside = (x, lower, upper) => x.some((value, j) => !(valueAt(lower, j) <= value && value <= valueAt(upper, j)));
const relative = (excess, size) => (excess <= 0 ? 0 : excess / size);

/** Rows through or near one point, among them bounds, zero rows, and sums and multiples of earlier rows. */
export function drawPolyhedron(draw) {
  const centre = draw.below(4) === 0 ? new Float64Array(draw.size) : draw.point();
  const rows = [];
  const json = { C: [], b: [], Aeq: [], beq: [] };
  for (let left = draw.below(4 * draw.size + 2); left > 0; left--) {
    const kind = draw.below(rows.length > 0 ? 6 : 4);
    const [first, second] = [0, 1].map(() => rows[draw.below(rows.length)]);
    const column = draw.below(draw.size);
    const row = draw.point().map((value, j) => {
      if (kind === 0) return j === column ? value : 0;
      if (kind === 1) return draw.below(3) === 0 ? value : 0;
      if (kind === 4) return first[j] + second[j];
      return kind === 5 ? -first[j] : value;
    });
    rows.push(row);
    const isEquality = draw.below(12) === 0;
    json[isEquality ? 'Aeq' : 'C'].push([...row]);
    json[isEquality ? 'beq' : 'b'].push(dot(row, centre) + (isEquality || draw.below(3) === 0 ? 0 : draw.amount()));
  }
  return json;
}

/** Each row's violation, relative to the size of its terms where those exceed 1. */
export function polyhedronViolation({ C = [], b, Aeq = [], beq }, x) {
  const size = Math.max(1, ...x.map(Math.abs));
  return (
    Math.max(0, ...C.map((row, i) => dot(row, x) - b[i]), ...Aeq.map((row, i) => Math.abs(dot(row, x) - beq[i]))) / size
  );
}

/** Bounds that are absent, zero, or on either side of zero. `rests` is the point in them that is nearest to zero. */
function drawBox(draw) {
  const anchors = vector(draw.size, () => (draw.below(5) === 0 ? draw.number() : 0));
  const [lower, upper] = [-1, 1].map((sign) =>
    anchors.map((at) => at + sign * (draw.below(3) === 0 ? Infinity : draw.amount())),
  );
  const inside = (w) => w.map((value, j) => clamp(value, lower[j], upper[j]));
  return { lower, upper, inside, rests: inside(new Float64Array(draw.size)) };
}

/** Each group's cap rises while the members that it holds back gain more than it costs. */
function clipGroupsWithin(box, groups, lambda, w, metric) {
  const { ids, factors } = groups;
  const [free, metrics] = [box.inside(w), vector(w.length, (j) => valueAt(metric, j))];
  const caps = factors.map((factor, g) => {
    const members = [...w.keys()].filter((j) => ids[j] === g);
    const held = (cap) =>
      members.reduce((total, j) => total + (Math.abs(free[j]) > cap ? metrics[j] * (Math.abs(w[j]) - cap) : 0), 0);
    const floor = Math.max(...members.map((j) => Math.abs(box.rests[j])));
    return bisect((cap) => held(cap) - lambda * factor, floor, 1e3);
  });
  return box.inside(w.map((value, j) => clamp(value, -caps[ids[j]], caps[ids[j]])));
}

/** Each draws a regularizer, a measure of infeasibility relative to the set's size, and an obvious prox. */
export const CASES = {
  separable(draw) {
    const l1 = draw.perVariable(draw.amount);
    const open = draw.below(3);
    const anchor = draw.perVariable(draw.number);
    const bound = (sign) => {
      const entry = (j) => (draw.below(2) < open ? sign * Infinity : valueAt(anchor, j) + sign * draw.amount());
      return typeof anchor === 'number' ? entry(0) : vector(draw.size, entry);
    };
    const [lower, upper] = [bound(-1), bound(1)];
    return {
      regularizer: separable({ l1, lower, upper }),
      isPenalty: true,
      violation: (x) => Number(outside(x, lower, upper)),
      obvious: (w, metric) =>
        shrink(w, l1, metric).map((value, j) => clamp(value, valueAt(lower, j), valueAt(upper, j))),
    };
  },

  l1Ball(draw) {
    const radius = draw.amount();
    const cost = draw.perVariable(draw.amount);
    const excess = (x) => sum(x.map((value, j) => valueAt(cost, j) * Math.abs(value))) - radius;
    return {
      regularizer: l1Ball(radius, cost),
      violation: (x) => relative(excess(x), radius),
      obvious: (w, metric) =>
        shrink(
          w,
          cost,
          metric,
          bisect((theta) => excess(shrink(w, cost, metric, theta)), 0, 1e7),
        ),
    };
  },

  groupLasso(draw) {
    const { ids, factors } = draw.groups();
    const [lambda, l1] = [0.1 + draw.amount(), draw.below(2) * draw.amount()];
    return {
      regularizer: groupLasso(lambda, l1, ids, factors),
      isPenalty: true,
      violation: () => 0,
      obvious(w, metric) {
        const shrunk = shrink(
          w,
          vector(w.length, (j) => l1 * factors[ids[j]]),
          metric,
        );
        const over = (j, t) => shrunk[j] / (t + (lambda * factors[ids[j]]) / valueAt(metric, j));
        const lengths = factors.map((_, g) =>
          bisect((t) => Math.hypot(...w.map((_, j) => (ids[j] === g ? over(j, t) : 0))) - 1, 0, 1e4),
        );
        return w.map((_, j) => lengths[ids[j]] * over(j, lengths[ids[j]]));
      },
    };
  },

  boundedBall(draw) {
    const [box, cost] = [drawBox(draw), draw.perVariable(draw.amount)];
    const norm = (x) => sum(x.map((value, j) => valueAt(cost, j) * Math.abs(value)));
    const radius = norm(box.rests) + draw.amount();
    const at = (w, metric, theta) => box.inside(shrink(w, cost, metric, theta));
    return {
      regularizer: boundedBall(radius, cost, box, draw.size),
      violation: (x) => Number(outside(x, box.lower, box.upper)) + relative(norm(x) - radius, radius),
      obvious: (w, metric) =>
        at(
          w,
          metric,
          bisect((theta) => norm(at(w, metric, theta)) - radius, 0, 1e7),
        ),
    };
  },

  boundedGroupLasso(draw) {
    const [box, { ids, factors }] = [drawBox(draw), draw.groups()];
    const [lambda, l1] = [0.1 + draw.amount(), draw.below(2) * draw.amount()];
    return {
      regularizer: boundedGroupLasso(lambda, l1, ids, factors, box),
      isPenalty: true,
      violation: (x) => Number(outside(x, box.lower, box.upper)),
      obvious(w, metric) {
        const shrunk = shrink(
          w,
          vector(w.length, (j) => l1 * factors[ids[j]]),
          metric,
        );
        const at = (lengthOf) =>
          box.inside(
            shrunk.map((value, j) => value / (1 + (lambda * factors[ids[j]]) / valueAt(metric, j) / lengthOf(j))),
          );
        const lengths = factors.map((_, g) =>
          bisect((t) => Math.hypot(...at(() => t).filter((_, j) => ids[j] === g)) - t, 0, 1e4),
        );
        return at((j) => lengths[ids[j]]);
      },
    };
  },

  boundedL1InfPenalty(draw) {
    const [box, groups, lambda] = [drawBox(draw), draw.groups(), 0.1 + draw.amount()];
    return {
      regularizer: boundedL1Inf({ lambda }, groups.ids, groups.factors, box),
      isPenalty: true,
      violation: (x) => Number(outside(x, box.lower, box.upper)),
      obvious: (w, metric) => clipGroupsWithin(box, groups, lambda, w, metric),
    };
  },

  boundedL1InfBall(draw) {
    const [box, groups] = [drawBox(draw), draw.groups()];
    const radius = groupNorm(groups, box.rests) + draw.amount();
    return {
      regularizer: boundedL1Inf({ radius }, groups.ids, groups.factors, box),
      violation: (x) => Number(outside(x, box.lower, box.upper)) + relative(groupNorm(groups, x) - radius, radius),
      obvious(w, metric) {
        const at = (theta) => clipGroupsWithin(box, groups, theta, w, metric);
        return at(bisect((theta) => groupNorm(groups, at(theta)) - radius - 1e-12, 0, 1e7));
      },
    };
  },

  simplex(draw) {
    const total = draw.amount();
    return {
      regularizer: simplex(total),
      violation: (x) => Number(outside(x, 0, Infinity)) + relative(Math.abs(sum(x) - total), total),
      obvious(w, metric) {
        const at = (theta) => w.map((value, j) => Math.max(value - theta / valueAt(metric, j), 0));
        return at(bisect((theta) => sum(at(theta)) - total, -1e4, 1e4));
      },
    };
  },

  cutBox(draw) {
    const lower = draw.perVariable(draw.number);
    const upper = vector(draw.size, (j) => valueAt(lower, j) + draw.amount());
    const cost = draw.perVariable(draw.number);
    const costs = vector(draw.size, (j) => valueAt(cost, j));
    const total = dot(
      costs,
      upper.map((high, j) => high - (draw.below(3) / 2) * (high - valueAt(lower, j))),
    );
    const size = sum(costs.map((value, j) => Math.abs(value) * (Math.abs(valueAt(lower, j)) + Math.abs(upper[j]))));
    return {
      regularizer: cutBox({ lower, upper, cost, total }),
      violation: (x) => Number(outside(x, lower, upper)) + relative(Math.abs(dot(costs, x) - total), size),
      obvious(w, metric) {
        const at = (theta) =>
          w.map((value, j) => clamp(value - (theta * costs[j]) / valueAt(metric, j), valueAt(lower, j), upper[j]));
        return at(bisect((theta) => dot(costs, at(theta)) - total, -1e7, 1e7));
      },
    };
  },

  l1InfBall(draw) {
    const radius = draw.amount();
    const groups = draw.groups();
    return {
      regularizer: l1InfBall(radius, groups.ids, groups.factors),
      violation: (x) => relative(groupNorm(groups, x) - radius, radius),
      obvious(w, metric) {
        const at = (theta) => clipGroups(groups, theta, w, metric);
        return at(bisect((theta) => groupNorm(groups, at(theta)) - radius - 1e-13, 0, 1e7));
      },
    };
  },

  l1InfPenalty(draw) {
    const lambda = draw.amount();
    const groups = draw.groups();
    return {
      regularizer: l1InfPenalty(lambda, groups.ids, groups.factors),
      isPenalty: true,
      violation: (x) => Number(!x.every(Number.isFinite)),
      obvious: (w, metric) => clipGroups(groups, lambda, w, metric),
    };
  },

  polyhedron(draw) {
    const json = drawPolyhedron(draw);
    return {
      regularizer: polyhedron(json, draw.size),
      tolerance: 1e-9,
      violation: (x) => polyhedronViolation(json, x),
      // No formula exists, so a warm start is compared with a new instance.
      obvious: (w, metric) => proxOf(polyhedron(json, draw.size), w, metric),
    };
  },
};
