// Makes a model monotone in some columns, for any input. Each term that reads one is written anew as a sum of ramps along it,
// times functions of the other column that are never negative. Weights of one sign then keep every term monotone, and those
// are plain bounds. The priors are made about as wide as those that the search found for the hats.
import { MISSING } from '../../tables/encoders/basis.js';
import { layerWidth } from '../../tables/encoders/curve.js';
import type { Coordinate } from './axes.js';
import { curvePart, nameOf } from './candidates.js';
import type { Part } from './design.js';

/** A row sets half of a level's ramps, so they stop at these levels. */
const DEEPEST = { curve: 5, pair: 3 };

const isCategory = ({ axis }: Coordinate) => axis.of.role === 'category';

function withBasis(coordinate: Coordinate, basis: Coordinate['axis']['basis']): Coordinate {
  if (isCategory(coordinate)) return coordinate;
  const { ends, ...axis } = coordinate.axis;
  if (ends !== 'open') return { ...coordinate, axis: { ...coordinate.axis, basis } };
  // Beyond its knots a straight line's functions would turn negative.
  return {
    ...coordinate,
    axis: { ...axis, basis },
    positions: coordinate.positions.map((it) => Math.min(Math.max(it, 0), 1)),
  };
}

function partOf(
  coordinates: Coordinate[],
  layers: { levels: number[]; variance: number; sign?: number }[],
  of: string,
): Part {
  const axes = coordinates.map(({ axis }) => axis);
  const keyOf = (levels: number[]) => `${of} ${axes.map(({ basis }) => basis)} ${levels}`;
  return curvePart(
    coordinates,
    layers.map(({ levels }) => levels),
    layers.map(({ levels, variance, sign }) => ({
      key: keyOf(levels),
      width: layerWidth(axes, levels),
      precision: 1 / variance,
      sign,
    })),
  );
}

/** Ramps that rise as the prediction must, or else that fall. */
const rampsOn = (coordinate: Coordinate, sign: number) =>
  withBasis(coordinate, sign * (coordinate.direction ?? 0) > 0 ? 'rising' : 'falling');

function monotoneCurve([coordinate]: Coordinate[], levels: number[][], variances: number[]): Part[] {
  const varianceAt = (level: number) =>
    variances.reduce((sum, variance, l) => {
      const own = levels[l][0];
      // A coarser function rises in equal steps over this level's ramps.
      return own === MISSING || own > level + Number(level === 0)
        ? sum
        : sum + variance / 4 ** (level - Math.min(Math.max(own, 0), level));
    }, 0);
  const deepest = Math.min(Math.max(...levels.flat()), DEEPEST.curve);
  const layers = [
    ...levels.flatMap(([level], l) => (level === MISSING ? { levels: [level], variance: variances[l] } : [])),
    ...Array.from({ length: Math.max(deepest, 0) + 1 }, (_, level) => ({
      levels: [level],
      variance: varianceAt(level),
      sign: 1,
    })),
  ];
  return [
    partOf(
      [rampsOn(coordinate, 1)],
      layers.filter(({ variance }) => variance > 0),
      nameOf([coordinate]),
    ),
  ];
}

function monotonePair(coordinates: Coordinate[], levels: number[][], variances: number[]): Part[] {
  const name = nameOf(coordinates);
  const variance =
    variances.reduce((sum, it, l) => sum + it / 4 ** Math.max(levels[l][0] + levels[l][1] - 2, 0), 0) / 4;
  const depths = [0, 1].map((k) => Math.min(Math.max(...levels.map((layer) => layer[k])), DEEPEST.pair));
  const [first, second] = coordinates.map(({ direction }, k) =>
    direction ? [...new Set([0, depths[k]])] : [depths[k]],
  );
  const layersWith = (sign: number) =>
    first.flatMap((a) =>
      second.map((b) => {
        const fineness = (coordinates[0].direction ? a : 0) + (coordinates[1].direction ? b : 0);
        return { levels: [a, b], variance: variance / 2 ** fineness, sign };
      }),
    );
  const free = coordinates.findIndex(({ direction }) => !direction);
  // Where both columns are held, one product is for effects that need both of them, and the other for those that need either.
  if (free < 0)
    return [1, -1].map((sign) =>
      partOf(
        coordinates.map((it) => rampsOn(it, sign)),
        layersWith(sign),
        name,
      ),
    );
  const own = coordinates.map((it, k) => (k === free ? withBasis(it, 'nodes') : rampsOn(it, 1)));
  // The ramps start at zero, so the other column needs room to say where.
  return [partOf(own, layersWith(1), name), partOf([own[free]], [{ levels: [depths[free]], variance }], name)];
}

export function monotone(parts: Part[]): Part[] {
  return parts.flatMap((part) => {
    const { term, coordinates, layers } = part;
    if (term?.role !== 'curve' || !coordinates?.some(({ direction }) => direction)) return part;
    const variances = layers.map(({ precision }) => 1 / precision);
    return (coordinates.length === 1 ? monotoneCurve : monotonePair)(coordinates, term.layers, variances);
  });
}
