import { setUpCopy } from '../copy.js';
// Shows the code that repeats the last fit and the last prediction.

import type { Source } from '../../protocol.js';
import { onPress, run } from '../activity.js';
import { fileNameOf } from '../data/sources.js';
import { setText, show } from '../dom.js';
import { download } from '../files.js';
import type { Current } from '../model/model-view.js';
import type { Export } from '../predict/predict-view.js';
import { javascriptOf } from './javascript.js';
import { recipeOf } from './recipe.js';
import { shellOf } from './shell.js';

export class CodeView {
  /** The generated data that the code reads, if it reads any. */
  #example?: Source;

  constructor() {
    for (const id of ['javascript', 'shell']) setUpCopy(id);
    onPress('download-example', async () => {
      const source = this.#example;
      const file = typeof source?.origin === 'string' && (await run('example', source.origin));
      if (source && file) download(file, fileNameOf(source));
    });
  }

  show(current?: Current, exported?: Export): void {
    const hasCode = current !== undefined && (current.fitted ?? exported) !== undefined;
    show('no-code', !hasCode);
    show('code-results', hasCode);
    if (!hasCode) return;
    const recipe = recipeOf(current, exported);
    setText('javascript', javascriptOf(recipe));
    setText('shell', shellOf(recipe));
    this.#example = [current.fitted?.problem.source, exported?.source].find((it) => typeof it?.origin === 'string');
    show('download-example', this.#example !== undefined);
  }
}
