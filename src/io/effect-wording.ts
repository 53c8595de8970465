// Effects as a person reads them, on a terminal or in a chart.
import { figure } from '../messages/figures.js';
import type { EffectAxis, EffectPoint } from '../model/effects/effects.js';
import type { Model } from '../model/model.js';
import { isRegression, linkOf } from '../problem/losses/kinds.js';

export const signed = (value: number, digits = 3): string => `${value > 0 ? '+' : ''}${figure(value, digits)}`;

export const clipped = (text: string, most: number): string =>
  text.length > most ? `${[...text].slice(0, most - 1).join('')}…` : text;

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

const CALENDAR = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun', ...MONTHS].map((name) => name.toLowerCase());

/** The order of a weekday's or a month's name, or −1. */
export const placeInCalendar = (at: EffectPoint['at'][number]): number =>
  CALENDAR.indexOf(String(at).slice(0, 3).toLowerCase());

export function placeName({ unit }: EffectAxis, at: EffectPoint['at'][number]): string {
  if (at === null) return unit === 'category' ? '(other)' : 'missing';
  if (typeof at === 'string') return unit === 'date' ? at.slice(0, 10) : at || '(blank)';
  if (unit === 'month') return MONTHS[Math.floor(at - 1) % 12];
  return Math.abs(at) >= 1000 && Math.abs(at) < 1e9 ? String(Math.round(at)) : figure(at);
}

/** What a model's score measures. */
export function scoreName({ loss, classes, positive, targetNames = [], weights }: Model): string {
  const { mean, logProbability } = linkOf(loss);
  const target = targetNames.length === 1 ? targetNames[0] : 'the prediction';
  if (loss === 'cox') return 'the log of the hazard';
  if (loss === 'ordinal') return `the log-odds of a higher ${targetNames[0] ?? 'class'}`;
  if (isRegression(loss)) return mean ? `the log of ${target}` : target;
  if (weights.length > 1) return 'the score of each class';
  const label = `${targetNames[0] ?? 'class'} ${positive?.join(', ') ?? classes?.[1]}`;
  return `the ${logProbability ? 'log-odds' : 'score'} of ${label}`;
}
