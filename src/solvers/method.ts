/** A row of the table in routes.ts. */
export interface Method<Job, Opened, Opening = Job> {
  /** As `report.route` gives it. */
  readonly name: string;
  /** Why it cannot take a job, or would do it badly. Undefined if it takes the job. */
  lacks(job: Job): string | undefined;
  /** The passes that it spends before it gains anything, where that decides whether it runs. */
  cost?(job: Job): number;
  open(job: Opening): Opened;
}

/** The methods that take a job, in the order of the table. */
export function takers<Job, Row extends Pick<Method<Job, unknown>, 'lacks'>>(methods: Row[], job: Job): Row[] {
  return methods.filter((method) => !method.lacks(job));
}
