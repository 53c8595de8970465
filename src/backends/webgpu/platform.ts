/** Why there is no adapter to be had, and what the user can do about it. */
export interface Absence {
  cause: string;
  advice: string;
}

export interface GpuPlatform {
  /** WebGPU's entry point. A machine that has no driver must print nothing. */
  load(): Promise<GPU | Absence>;
  /** Whether a quick look, which loads no driver, shows that no adapter could be hardware. */
  lacksHardware?(): boolean;
  readonly noAdapter: Absence;
}
