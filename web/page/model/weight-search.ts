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

export class WeightSearch {
  #lowerCase?: string[];

  constructor(readonly list: WeightList) {}

  /** A name matches if it holds the query in any letter case. Features without names go by their whole number. */
  #matcher(query: string): (feature: number) => boolean {
    const { featureNames, indexBase = 0 } = this.list;
    if (query === '') return () => true;
    if (!featureNames) {
      const wanted = Number(query.replace(/^feature/, '')) - indexBase;
      return (feature) => feature === wanted;
    }
    this.#lowerCase ??= featureNames.map((name) => name.toLowerCase());
    const marks = new Uint8Array(featureNames.length);
    for (let j = 0; j < marks.length; j++) marks[j] = Number(this.#lowerCase[j].includes(query));
    return (feature) => marks[feature] === 1;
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
    const matches = this.#matcher(query.trim().toLowerCase());
    const width = outputs.length;
    const isWanted = (v: number) => matches(Math.floor(v / width)) && (output === undefined || v % width === output);
    const hits = ranking.filter((k) => isWanted(variables[k]));
    let length = 0;
    for (let j = 0; j < features; j++) if (matches(j)) length += output === undefined ? width : 1;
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
