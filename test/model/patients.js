import { Random } from '../../src/data/random.js';

export const GRADES = ['mild', 'fair', 'bad', 'grave'];

/** Records with a target of each kind. The rows of one clinic are correlated, and many times are tied. */
export function patients(rows = 300) {
  const random = new Random(11);
  const lucks = Array.from({ length: 25 }, () => 0.5 * random.normal());
  return Array.from({ length: rows }, (_, i) => {
    const [clinic, age, dose] = [random.below(25), 30 + random.below(50), 5000 + random.normal()];
    const z = 0.03 * (age - 55) - 0.5 * (dose - 5000) + 0.4 * (i % 3) + lucks[clinic];
    const latent = z + 1.5 * random.normal();
    const [life, watch] = [-Math.log(random.uniform()) * 12 * Math.exp(-z), 30 * random.uniform()];
    const entry = random.below(4);
    return {
      arm: ['a', 'b', 'c'][i % 3],
      age,
      dose,
      clinic: `clinic ${clinic}`,
      ward: ['east', 'west'][random.below(2)],
      trust: 1 + (i % 4),
      shift: 0.3 * random.normal(),
      grade: GRADES[[-1, 0.3, 1.5].filter((cut) => latent > cut).length],
      size: latent,
      visits: Math.floor(Math.exp(latent / 2)),
      entry,
      months: entry + Math.ceil(Math.min(life, watch)),
      died: Number(life < watch),
    };
  });
}

/** The records with only these fields. */
export const only = (records, ...fields) =>
  records.map((record) => Object.fromEntries(fields.map((field) => [field, record[field]])));
