// Lists all of a model's weights, a page at a time, with a search.
import { useMemo, useState } from 'preact/hooks';
import { figure } from '../../../src/messages/figures.js';
import { count, plural } from '../../../src/messages/wording.js';
import type { ModelSummary } from '../../protocol.js';
import type { Choice } from '../form.js';
import { Bar, Card, Hint, Table, UserText, usePages, useSearch } from '../parts/blocks.js';
import { Menu } from '../parts/controls.js';
import { WeightSearch } from './weight-search.js';

const WEIGHTS_A_PAGE = 100;

export function Weights({ model }: { model: ModelSummary }) {
  const { list, intercepts, options, classes, targetNames } = model;
  const { variables, weights, ranking, scales, outputs, featureNames } = list;
  const { query, box } = useSearch('Search the weights', featureNames ? 'Search' : 'Feature number');
  const [named, choose] = useState('');
  const output = outputs.length === 1 ? 0 : outputs.includes(named) ? outputs.indexOf(named) : undefined;
  const search = useMemo(() => new WeightSearch(list), [list]);
  const found = useMemo(() => search.find(query, output), [search, query, output]);
  const { from, to, pager } = usePages(found.length, WEIGHTS_A_PAGE, 'weights', found);
  const page = useMemo(() => found.slice(from, to), [found, from, to]);

  const largest = ranking.length > 0 ? Math.abs(search.weightAt(variables[ranking[0]], weights[ranking[0]]).effect) : 1;
  const rows = page.map((it) => [
    <UserText text={it.feature} />,
    ...(output === undefined ? [<UserText text={it.output} />] : []),
    <Bar share={it.effect / largest} />,
    figure(it.weight, 3),
  ]);
  const all = classes && (targetNames?.length ?? 1) === 1 ? 'All classes' : 'All targets';
  const menu = outputs.length > 1 && (
    <Menu
      aria-label="Show the weights of"
      value={output === undefined ? '' : named}
      choices={[['', all], ...outputs.map((name): Choice => [name, name])]}
      onChoice={choose}
    />
  );
  const tally =
    found.length === 0 ? 'No feature matches' : `${plural(found.nonzeros, 'nonzero')} of ${count(found.length)}`;
  const intercept =
    output !== undefined && options.intercept !== false ? ` · intercept ${figure(intercepts[output])}` : '';
  const head = ['Feature', ...(output === undefined ? ['For'] : []), scales ? 'Standardized' : 'Size', 'Weight'];
  return (
    <Card title="Weights" tools={[menu, box]}>
      <Table key={from} id="weights" label="Weights" look="long" head={head} rows={rows} />
      <div class="heading">
        <Hint>{tally + intercept}</Hint>
        {pager}
      </div>
    </Card>
  );
}
