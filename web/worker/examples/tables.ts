// The generated tables. They are written as CSV and read back, so they go the way of a user's file.
import { Dice, type Row } from './dice.js';

function customer(dice: Dice): Row {
  const [contract, binding] = dice.pick({ monthly: 1.6, 'one year': 0, 'two years': -1.2 });
  const [payment, habit] = dice.pick({ card: 0, 'direct debit': -0.7, invoice: 0.6 });
  const [region] = dice.pick({ north: 0, east: 0, south: 0, west: 0 });
  const [months, bill, calls, late] = [1 + dice.below(72), dice.around(55, 0.35), dice.below(6), dice.around(0.6, 0.8)];
  const margin = binding + habit - 0.05 * months + 0.04 * bill + 0.55 * calls + 0.4 * late - 3.4;
  return {
    contract,
    'months as customer': months,
    'monthly bill': dice.sometimesMissing(bill),
    'support calls': calls,
    'late payments': late,
    payment,
    region,
    age: 18 + dice.below(60),
    ...dice.noise('survey', 24),
    churned: dice.uniform() * (1 + Math.exp(-margin)) < 1 ? 'yes' : 'no',
  };
}

function flat(dice: Dice): Row {
  const [district, premium] = dice.pick({ centre: 320, harbour: 180, park: 90, station: 0, mills: 0, outskirts: -160 });
  const [heating] = dice.pick({ gas: 0, electric: 0, 'heat pump': 0 });
  const [balcony, view] = dice.pick({ no: 0, yes: 60 });
  const [area, floor, built, walk] = [
    dice.around(62, 0.35),
    dice.below(9),
    1900 + dice.below(120),
    dice.around(8, 0.6),
  ];
  const rent = 250 + 11 * area + premium + view + 12 * floor + 0.9 * (built - 1960) - 7 * walk + 80 * dice.normal();
  return {
    area,
    rooms: Math.max(Math.round(area / 24 + 0.5 * dice.normal()), 1),
    district,
    floor,
    'year built': dice.sometimesMissing(built),
    'minutes to transit': walk,
    balcony,
    heating,
    ...dice.noise('index', 12),
    rent: Math.round(rent),
  };
}

const COMPLAINTS: Record<string, string[]> = {
  billing: [
    'I was charged twice',
    'the invoice shows the wrong amount',
    'my refund has not come',
    'my card was declined',
  ],
  delivery: [
    'the parcel has not arrived',
    'tracking has not moved',
    'it went to the wrong address',
    'the box was crushed',
  ],
  account: ['I cannot log in', 'the reset link has expired', 'please change my email address', 'my profile is locked'],
  product: ['the battery drains fast', 'the screen flickers', 'a part is missing', 'it stopped working after a week'],
};
const OPENINGS = ['Hello.', 'Good morning.', 'Hi there.', 'Sorry to write again.', 'Quick question.', 'Dear support.'];
const CLOSINGS = ['Please help.', 'Thanks a lot.', 'This is urgent.', 'Can you check?', 'Call me back.', 'Any news?'];

function ticket(dice: Dice, row: number): Row {
  const teams = Object.keys(COMPLAINTS);
  const team = dice.oneOf(teams);
  const complaint = dice.oneOf(COMPLAINTS[dice.uniform() < 0.9 ? team : dice.oneOf(teams)]);
  return {
    ticket: `T-${10_000 + row}`,
    opened: new Date(Date.UTC(2024, 0, 1 + dice.below(366))).toISOString().slice(0, 10),
    channel: dice.oneOf(['chat', 'email', 'form']),
    'earlier tickets': dice.events(1),
    message: `${dice.oneOf(OPENINGS)} Order ${100 + dice.below(900)}: ${complaint}. ${dice.oneOf(CLOSINGS)}`,
    team,
  };
}

function policy(dice: Dice): Row {
  const [area, traffic] = dice.pick({ city: 0.5, town: 0.15, country: -0.2 });
  const [vehicle, risk] = dice.pick({ compact: 0, estate: -0.1, sports: 0.6, van: 0.25 });
  const [age, distance, years] = [18 + dice.below(60), dice.around(12, 0.5), 0.25 + 4 * dice.uniform()];
  const rate = Math.exp(traffic + risk - 0.02 * age + 0.03 * distance - 0.6);
  return {
    area,
    vehicle,
    colour: dice.oneOf(['black', 'blue', 'red', 'silver', 'white']),
    'driver age': age,
    'thousand km a year': distance,
    'log years': Math.log(years).toFixed(3),
    claims: dice.events(rate * years),
  };
}

function csvOf(rows: number, draw: (dice: Dice, row: number) => Row): Blob {
  const dice = new Dice(0);
  const drawn = Array.from({ length: rows }, (_, row) => draw(dice, row));
  const lines = [Object.keys(drawn[0]), ...drawn.map(Object.values)].map((cells) => `${cells.join(',')}\n`);
  return new Blob([lines.join('')]);
}

export const TABLES = {
  churn: () => csvOf(6000, customer),
  rents: () => csvOf(3000, flat),
  tickets: () => csvOf(2000, ticket),
  claims: () => csvOf(5000, policy),
};
