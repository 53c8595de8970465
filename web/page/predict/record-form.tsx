// A field for each column that the model needs. The record is scored and explained as it is typed.
import { signed } from '../../../src/io/effect-wording.js';
import { figure } from '../../../src/messages/figures.js';
import type { Contribution, Explanation } from '../../../src/model/effects/explain.js';
import type { ModelSummary, RecordField, Scored } from '../../protocol.js';
import { attempt, type Choice } from '../form.js';
import { SurvivalChart } from '../model/survival.js';
import { Bar, Card, Hint, Notes, Table, type Tile, Tiles, UserText, usePages, useSearch } from '../parts/blocks.js';
import { Button, Control, Menu, typedInto } from '../parts/controls.js';
import { answerTo, outputOf, type Result, state, update } from '../state.js';
import { percent, sentence } from '../wording.js';
import { predictForm, recordOf } from './requests.js';

const FIELDS_A_PAGE = 36;
const MOST_ITEMS = 4;

function Entry({ field, reading }: { field: RecordField; reading?: { text: string; isFault?: boolean } }) {
  const { name, hint, categories, isLong } = field;
  const value = state.record.get(name) ?? '';
  const set = (text: string) => update({ record: new Map(state.record).set(name, text) });
  const shared = { value, 'aria-label': name };
  const typed = { ...shared, placeholder: hint, 'aria-invalid': reading?.isFault, onInput: typedInto(set) };
  // What was chosen for another model stays in view, since it counts.
  const listed = categories && (!value || categories.includes(value) ? categories : [value, ...categories]);
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: each branch is a control
    <label class={isLong ? 'whole' : undefined}>
      <UserText text={name} />
      {listed ? (
        <Menu {...shared} choices={[['', hint], ...listed.map((it): Choice => [it, it])]} onChoice={set} />
      ) : isLong ? (
        <textarea {...typed} />
      ) : (
        <input {...typed} autocomplete="off" />
      )}
      <span class={reading?.isFault ? 'reading fault' : 'reading'}>{reading?.text}</span>
    </label>
  );
}

function reasonOf({ name, cells, items }: Contribution): string {
  if (items?.length)
    return `${name}: ${items
      .slice(0, MOST_ITEMS)
      .map((it) => `${it.name} ${signed(it.value, 2)}`)
      .join(', ')}`;
  return cells.length === 0 || items ? name : `${name} = ${cells.map((cell) => cell ?? 'missing').join(' × ')}`;
}

function Reasons({ explanation, scoreName }: { explanation: Explanation; scoreName: string }) {
  const { output, base, score, contributions } = explanation;
  const largest = Math.max(...contributions.map(({ value }) => Math.abs(value)));
  const rows = contributions.map((it) => [
    <UserText text={reasonOf(it)} />,
    <Bar share={it.value / largest} />,
    signed(it.value),
  ]);
  const what = output === undefined ? scoreName : `the score of ${output}`;
  return (
    <div class="stack">
      <Hint>{`From the average row's ${figure(base)}, these bring ${what} to ${figure(score)}.`}</Hint>
      <Table id="reasons" label="Reasons" head={['Reason', 'Size', 'Adds']} rows={rows} />
    </div>
  );
}

function Answers({ scored, level, model }: { scored: Scored; level?: number; model: ModelSummary }) {
  const { answers, probabilities, survival, explanation, readings, notes } = scored;
  const faults = [...readings].flatMap(([name, { isFault, text }]) => (isFault ? `${name}: ${text}` : []));
  const tiles = answers.map(
    ({ name, text, interval }): Tile => [name, text, interval && `${100 * (level ?? 0)}% interval: ${interval}`],
  );
  if (faults.length > 0) return <p class="callout bad">{`No prediction. ${faults.join('; ')}`}</p>;
  return (
    <div class="cards top">
      <div class="stack">
        <Tiles id="answers" tiles={tiles} />
        <ul class="chances" aria-label="Probabilities">
          {probabilities.map(({ name, probability }) => (
            <li>
              <UserText text={name} />
              <div>
                <div class="share" style={{ width: percent(probability) }} />
              </div>
              {percent(probability)}
            </li>
          ))}
        </ul>
        {survival && model.survival && <SurvivalChart survival={model.survival} curves={[survival]} />}
        <Notes notes={notes} />
      </div>
      {explanation && <Reasons explanation={explanation} scoreName={model.scoreName} />}
    </div>
  );
}

export function RecordForm({ result }: { result: Result }) {
  const { fields, file } = result.model;
  const { query, box } = useSearch('Search the fields');
  const isLong = fields.length > FIELDS_A_PAGE;
  const found = fields.filter(({ name }) => !isLong || name.toLowerCase().includes(query));
  const { from, to, pager } = usePages(found.length, FIELDS_A_PAGE, 'fields', query);
  const [record] = attempt(recordOf);
  const last = record && state.answers.score?.input.model === file ? state.answers.score : undefined;
  const scored = outputOf(last);
  const asked = new Map(last?.input.cells);
  const readingOf = (name: string) =>
    asked.get(name) === state.record.get(name)?.trim() ? scored?.readings.get(name) : undefined;
  const tools = [
    isLong && box,
    pager,
    <div class="inline">
      <Control form={predictForm(result)} name="recordDecimal" />
    </div>,
    <Button onPress={() => update({ record: new Map() })}>Clear</Button>,
  ];
  return (
    <Card
      id="record"
      title="Score one record"
      about="It is scored as you type. An empty field counts as missing."
      tools={tools}
    >
      <div class="fields">
        {found.slice(from, to).map((field) => (
          <Entry key={field.name} field={field} reading={readingOf(field.name)} />
        ))}
      </div>
      <div id="record-result" class={answerTo(record, last) ? 'stack' : 'stack stale'} aria-live="polite">
        {last?.ending.kind === 'failed' && <p class="callout bad">{sentence(last.ending.message)}</p>}
        {scored && <Answers scored={scored} level={last?.input.level} model={result.model} />}
      </div>
    </Card>
  );
}
