// Between a point or a gradient, which holds each feature's outputs side by side, and the rows that a panel pass takes and
// gives, one for each output. If the panel's columns are shifted and scaled, the weights and the sums are changed to match.
import { addFloat, entry, floatAt, setFloat } from './memory';
import type { PanelPass } from './panel';

/** The length of a row of int16 weights. With that of a panel's row, no sum of their products can overflow. */
const ROUNDED = 64000;

/** An array of the matrix's type, or else `absent` throughout. */
function mapAt(pass: PanelPass, map: usize, j: usize, absent: f64): f64 {
  if (!map) return absent;
  return pass.X.isFloat32 ? entry<f32>(map, j) : entry<f64>(map, j);
}

/** Writes an output's weights on the panel's columns, and returns the largest size among them. */
function weightsOf(pass: PanelPass, point: usize, output: usize, row: usize): f64 {
  const cols = pass.X.cols;
  let intercept = floatAt(point, cols * pass.outputs + output);
  let largest: f64 = 0;
  for (let j: usize = 0; j < cols; j++) {
    const given = floatAt(point, j * pass.outputs + output);
    const weight = pass.shifts ? given / mapAt(pass, pass.scales, j, 1) : given;
    if (pass.shifts) intercept += given * mapAt(pass, pass.shifts, j, 0);
    if (abs(weight) > largest) largest = abs(weight);
    setFloat(row, j, weight);
  }
  setFloat(row, cols, intercept);
  return max(largest, abs(intercept));
}

/** Returns what one of the integers stands for. */
function roundWeights(row: usize, count: usize, largest: f64, target: usize): f64 {
  if (!(largest > 0)) return largest;
  let squares: f64 = 0;
  for (let j: usize = 0; j < count; j++) squares += (floatAt(row, j) / largest) ** 2;
  const scale = min(ROUNDED / sqrt(squares), ROUNDED / 2);
  for (let j: usize = 0; j < count; j++)
    store<i16>(target + (j << 1), i32(nearest((-floatAt(row, j) / largest) * scale)));
  return largest / scale;
}

/**
 * Fills `pass.point`, which starts as zeros, and any `pass.units`. `room` holds as many values as the point. Unless a loss
 * is to be taken, weights in less than float64 are first divided by a unit that keeps them in range, which is returned.
 */
export function packWeights(pass: PanelPass, point: usize, room: usize): f64 {
  const count = pass.X.cols + 1;
  let largest: f64 = 0;
  for (let c: usize = 0; c < pass.outputs; c++) {
    const row = room + ((c * count) << 3);
    const own = weightsOf(pass, point, c, row);
    if (pass.units) setFloat(pass.units, c, roundWeights(row, count, own, pass.point + c * pass.stride));
    largest = max(largest, own);
  }
  const unit = pass.shifts && !pass.terms && largest > 0 ? largest : 1;
  for (let c: usize = 0; c < pass.outputs; c++) {
    const target = pass.point + c * pass.stride;
    if (pass.units) setFloat(pass.units, c, floatAt(pass.units, c) / unit);
    else if (pass.shifts)
      for (let j: usize = 0; j < count; j++) store<f32>(target + (j << 2), f32(-floatAt(room, c * count + j) / unit));
    else for (let j: usize = 0; j < count; j++) setFloat(target, j, -floatAt(room, c * count + j));
  }
  return unit;
}

/** Writes the gradient that a pass's sum stands for. */
export function unpackSum(pass: PanelPass, sum: usize, unit: f64, gradient: usize): void {
  const cols = pass.X.cols;
  const outputs = pass.outputs;
  for (let j: usize = 0; j <= cols; j++) {
    const factor = j < cols ? unit / mapAt(pass, pass.scales, j, 1) : unit;
    const shift = j < cols ? unit * mapAt(pass, pass.shifts, j, 0) : 0;
    for (let c: usize = 0; c < outputs; c++) {
      setFloat(gradient, j * outputs + c, factor * floatAt(sum, c * pass.width + j));
      if (shift !== 0) addFloat(gradient, j * outputs + c, shift * floatAt(sum, c * pass.width + cols));
    }
  }
}
