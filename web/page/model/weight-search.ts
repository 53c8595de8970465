// Finds weights by their feature's name. It makes objects only for the page that is shown, so a million stay quick.
import type { WeightList } from '../../protocol.js';

export interface Weight {
  feature: string;
  output: string;
  weight: number;
  /** The weight as the penalty saw it. */
  effect: number;
}

export interface Found {
  length: number;
  nonzeros: number;
  /** The largest first, and then the zeros in the order of the features. */
  slice(from: number, to: number): Weight[];
}

/** Tests the places in ascending order, since jumping through a million of them misses the cache at each. */
function filterRanking(ranking: Int32Array, keeps: (place: number) => boolean): Int32Array {
  const isKept = new Uint8Array(ranking.length);
  for (let k = 0; k < ranking.length; k++) if (keeps(k)) isKept[k] = 1;
  const kept = new Int32Array(ranking.length);
  let count = 0;
  for (let rank = 0; rank < ranking.length; rank++) if (isKept[ranking[rank]]) kept[count++] = ranking[rank];
  return kept.subarray(0, count);
}

export class WeightSearch {
  #lowerCase?: string[];

  constructor(readonly list: WeightList) {}

  /** A name matches if it holds the query in any letter case. Features without names go by their whole number. */
  #matches(query: string): Uint8Array {
    const { features, featureNames, indexBase = 0 } = this.list;
    const marks = new Uint8Array(features);
    if (query === '') return marks.fill(1);
    if (!featureNames) {
      marks[Number(query.replace(/^feature/, '')) - indexBase] = 1;
      return marks;
    }
    this.#lowerCase ??= featureNames.map((name) => name.toLowerCase());
    const names = this.#lowerCase;
    for (let j = 0; j < features; j++) if (names[j].includes(query)) marks[j] = 1;
    return marks;
  }

  weightAt(variable: number, weight: number): Weight {
    const { featureNames, indexBase = 0, outputs, scales } = this.list;
    const j = Math.floor(variable / outputs.length);
    const feature = featureNames?.[j] ?? `feature ${j + indexBase}`;
    return { feature, output: outputs[variable % outputs.length], weight, effect: weight / (scales?.[j] ?? 1) };
  }

  /** In one output, or in all. */
  find(query: string, output?: number): Found {
    const { features, variables, weights, ranking, outputs } = this.list;
    const matches = this.#matches(query.trim().toLowerCase());
    const width = outputs.length;
    const isWanted = (v: number) =>
      matches[Math.floor(v / width)] === 1 && (output === undefined || v % width === output);
    const hits = filterRanking(ranking, (k) => isWanted(variables[k]));
    let length = 0;
    for (let j = 0; j < features; j++) length += matches[j];
    if (output === undefined) length *= width;
    const slice = (from: number, to: number) => {
      const page = Array.from(hits.subarray(from, to), (k) => this.weightAt(variables[k], weights[k]));
      for (let v = 0, next = 0, place = hits.length; place < Math.min(to, length); v++) {
        if (variables[next] === v) next++;
        else if (isWanted(v) && place++ >= from) page.push(this.weightAt(v, 0));
      }
      return page;
    };
    return { length, nonzeros: hits.length, slice };
  }
}
