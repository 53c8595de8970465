import { duration } from '../messages/figures.js';

/** A search starts no more fits after this share of the time that it found left. The rest is for the final one. */
const SEARCH_SHARE = 0.5;

/** When a search has to make do with what it has found: once its time is spent, or the user will wait no longer. */
export class Deadline {
  /** Set once `hasTime` has said no. */
  isMet = false;
  readonly #started = performance.now();
  #searchEnds?: number;
  #isSearching = false;
  #isHurried = false;

  constructor(private readonly seconds = Infinity) {}

  get elapsed(): number {
    return (performance.now() - this.#started) / 1000;
  }

  /** To follow "was cut short". */
  get reason(): string {
    return this.#isHurried ? 'at your request' : `to keep to \`seconds\` of ${duration(this.seconds)}`;
  }

  /** A search asks this before each fit that it could do without. */
  hasTime(): boolean {
    this.#isSearching = true;
    this.#searchEnds ??= this.elapsed + SEARCH_SHARE * (this.seconds - this.elapsed);
    this.isMet ||= this.#isHurried || this.elapsed > this.#searchEnds;
    return !this.isMet;
  }

  /** Ends a search that is under way and has something to show, and says whether there was one. */
  hurry(): boolean {
    this.#isHurried = this.#isSearching;
    return this.#isHurried;
  }

  endSearch(): void {
    this.#isSearching = false;
  }
}
