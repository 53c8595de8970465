// The generated examples, as the page offers them. worker/examples/ makes their data.
import type { LossName } from '../src/model/model.js';

interface Example {
  title: string;
  about: string;
  /** The name under which its data is saved. */
  file: string;
  /** What cannot be told from the data. */
  loss?: LossName;
  offsets?: string;
}

const examples = {
  churn: {
    title: 'Customer churn',
    about: 'Two classes, from a table with categories, gaps and idle columns.',
    file: 'churn.csv',
  },
  rents: { title: 'Rents', about: 'A regression on columns in very different units.', file: 'rents.csv' },
  tickets: {
    title: 'Support tickets',
    about: 'Four classes, from free text, a date and an id.',
    file: 'tickets.csv',
  },
  claims: {
    title: 'Insurance claims',
    about: 'Counts under the Poisson loss, with the log of the years insured as an offset.',
    file: 'claims.csv',
    loss: 'poisson',
    offsets: 'log years',
  },
  planted: {
    title: 'Planted weights',
    about: 'Find the 20 of 10,000 sparse features that matter.',
    file: 'planted.svm',
  },
  large: { title: 'Large and sparse', about: '200,000 rows and 50,000 features, for a race.', file: 'large.svm' },
  classes: {
    title: 'Many classes',
    about: '40,000 dense rows in 64 classes, for a race between WebGPU and the CPU.',
    file: 'classes.svm',
    loss: 'softmax',
  },
} satisfies Record<string, Example>;

export type ExampleName = keyof typeof examples;
export const EXAMPLES: Record<ExampleName, Example> = examples;
