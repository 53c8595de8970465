// What a model predicts, as far as a compiler can tell it from the data and the options. Nothing here exists at run time.
import type { Label } from '../data/labels.js';
import type { LossName } from '../problem/losses/index.js';

interface Kinds {
  number: number;
  string: string;
  boolean: boolean;
  numbers: number[];
  labels: Label[];
}

type KindOf<Prediction> = Prediction extends number
  ? 'number'
  : Prediction extends string
    ? 'string'
    : Prediction extends boolean
      ? 'boolean'
      : Prediction extends readonly number[]
        ? 'numbers'
        : 'numbers' | 'labels';

/**
 * Has a key for each kind that a model never predicts. The keys are optional, so one variable can hold any model in
 * turn. They name what is ruled out, so a choice between two models has the type of the less certain. The `-?`
 * makes the compiler compare these keys, where it would otherwise compare the type arguments.
 */
export type RuledOut<Prediction> = Partial<{ [Kind in Exclude<keyof Kinds, KindOf<Prediction>>]-?: never }>;

type ListOf<Kind extends keyof Kinds> = 'labels' extends Kind
  ? Label[] | Label[][]
  :
      | ([Kind] extends ['numbers'] ? never : Kinds[Exclude<Kind, 'numbers' | 'labels'>][])
      | ('numbers' extends Kind ? number[][] : never);

/** What `predict` gives for a model. The type of an imported JSON file tells it by its `baseline`. */
export type PredictionsOf<Given> = 0 extends 1 & Given
  ? Label[] | Label[][]
  : Given extends { readonly '~ruledOut'?: infer Out }
    ? '~ruledOut' extends keyof Given
      ? ListOf<Exclude<keyof Kinds, keyof NonNullable<Out>>>
      : OfJson<Given>
    : OfJson<Given>;

type OfJson<Given> = Given extends { baseline: infer Baseline } ? ListOf<KindOf<Baseline>> : Label[] | Label[][];

type Classifier = Extract<LossName, 'logistic' | 'softmax' | 'hinge' | 'squared-hinge' | 'ordinal'>;
type IsGiven<Option> = [Option] extends [never] ? false : true;
type NamesIn<Columns> = Columns extends readonly (infer Name)[] ? Name : Columns;

/** `Result`, unless a list of columns is sure to name only other fields than the target. */
type IfNamed<Columns, Row, Target, Result> = [Target] extends [NamesIn<Columns>]
  ? Result
  : [NamesIn<Columns>] extends [Exclude<keyof Row, Target>]
    ? never
    : Result;

/** `positive` may merge labels, and the two sides are then 1 and −1. */
type OfStrings<Positive> = IsGiven<Positive> extends true ? string | number : string;

/** Only a list of `any` passes for one of symbols. A matrix with one column gives a number a row. */
type OfY<Y, Positive> =
  Y extends ArrayLike<symbol>
    ? Label | Label[]
    : Y extends ArrayLike<number>
      ? number
      : Y extends ArrayLike<string>
        ? OfStrings<Positive>
        : Y extends ArrayLike<boolean>
          ? boolean
          : Y extends ArrayLike<readonly [number, number, ...number[]]>
            ? number[]
            : Y extends ArrayLike<Label>
              ? Label
              : number | number[];

/** The options that bear on what becomes of a target. Each is `never` if it is not given. */
export interface Told<Target = unknown, Loss = unknown, Positive = unknown, Categorical = unknown, Numeric = unknown> {
  /** Of a table: the column to predict, or several. */
  target: Target;
  /** By default it is inferred from the target, and a note of the model says so. */
  loss: Loss;
  /** The labels of the positive class. By default the greater of two. */
  positive: Positive;
  /** Columns to take as categories. */
  categorical: Categorical;
  /** Columns to take as numbers. */
  numeric: Numeric;
}

/**
 * Strings that spell numbers are read as numbers, unless the loss is for classes. A field that is declared as a string
 * is trusted to hold labels. Rows with any keys, as a CSV parser gives them, are not.
 */
type MaySpellNumbers<Row, Value> = string extends keyof Row ? number : Value extends `${number}` ? number : never;

type OfField<Row, Target, Value, Options extends Told> = [Value] extends [Label]
  ? IsGiven<Options['loss']> extends true
    ? [Extract<Options['loss'], Classifier>] extends [never]
      ? number
      : OfLabels<Row, Target, Value, Options> | ([Options['loss']] extends [Classifier] ? never : number)
    : OfLabels<Row, Target, Value, Options> | MaySpellNumbers<Row, Extract<Value, string>>
  : [Value] extends [ArrayLike<number>]
    ? number | number[]
    : Label | Label[];

type OfLabels<Row, Target, Value, Options extends Told> = [Value] extends [number]
  ? number | IfNamed<Options['categorical'], Row, Target, string>
  : [Value] extends [string]
    ? OfStrings<Options['positive']> | IfNamed<Options['numeric'], Row, Target, number>
    : [Value] extends [boolean]
      ? boolean | IfNamed<Options['numeric'], Row, Target, Label>
      : Label;

type OfTarget<Row, Target, Options extends Told> = Target extends readonly [unknown, unknown, ...unknown[]]
  ? number[]
  : Target extends readonly [infer Only]
    ? OfTarget<Row, Only, Options>
    : Target extends keyof Row & string
      ? string extends Target
        ? Label | Label[]
        : unknown extends Row[Target]
          ? Label | Label[]
          : OfField<Row, Target, NonNullable<Row[Target]>, Options>
      : Label | Label[];

type OrAny<Prediction> = [number | string | number[]] extends [Prediction] ? Label | Label[] : Prediction;

type OfRecords<Row, Options extends Told> =
  IsGiven<Options['target']> extends true ? OfTarget<Row, Options['target'], Options> : Label | Label[];

/** Whatever its target is, a Cox model predicts a risk. */
type OrRisk<Prediction, Loss> = ['cox', Loss] extends [Loss, 'cox'] ? number : Prediction;

/** What a model predicts for a row, if it was fitted on this data. */
export type PredictionFrom<Data, Options extends Told> = Data extends readonly (infer Row)[]
  ? OrRisk<OfRecords<Row, Options>, Options['loss']>
  : Data extends { X: unknown; y: infer Y extends object }
    ? OrRisk<OrAny<OfY<Y, Options['positive']>>, Options['loss']>
    : OrRisk<Data extends { X: readonly (infer Row)[] } ? OfRecords<Row, Options> : Label | Label[], Options['loss']>;
