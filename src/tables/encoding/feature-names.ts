import { isMissing, truthOf } from '../cells/numbers.js';
import { type Encoding, type FeatureColumn, isFeature } from './encoding.js';

const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** The terms of a table's only column need no prefix. */
export function namesOfFeatures(column: FeatureColumn, isAlone = false): string[] {
  const { name } = column;
  switch (column.role) {
    case 'number':
      return [name];
    case 'category':
      return column.categories.map((category) => `${name}=${category}`);
    case 'text':
      return isAlone ? column.terms : column.terms.map((term) => `${name}:${term}`);
    case 'list':
      return column.fill.map((_, k) => `${name}[${k}]`);
    case 'date':
      return [
        ...(column.origin === null ? [] : [`${name}:trend`]),
        ...column.weekdays.map((day) => `${name}:weekday=${WEEKDAYS[day]}`),
        ...column.months.map((month) => `${name}:month=${MONTHS[month]}`),
        ...column.hours.map((hour) => `${name}:hour=${hour}`),
      ];
  }
}

/** The name of each column of the matrix. */
export function featureNames(encoding: Encoding): string[] {
  const columns = encoding.columns.filter(isFeature);
  return columns.flatMap((column) => namesOfFeatures(column, columns.length === 1));
}

/** Whether version 1 of the model file can say all that an encoding means. */
export function fitsVersion1({ columns, missing }: Encoding): boolean {
  const isPlain = (category: string) => !isMissing(category) && !isMissing(category.toUpperCase());
  const fits = (column: FeatureColumn) => {
    if (column.role === 'number') return column.unit === undefined;
    if (column.role !== 'category') return false;
    return (
      column.fill !== null || (column.categories.every(isPlain) && !column.categories.every((it) => truthOf(it) >= 0))
    );
  };
  return !missing && columns.filter(isFeature).every(fits);
}
