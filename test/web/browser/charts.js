import { expect } from 'vitest';
import { testWithBrowser as test } from '../../support/browser.js';
import { csvOf, openLinear, table, visits } from '../support.js';

/** Runs in the page. It lists each label that is cut off, lies on another, or has a curve or a rule through it. */
function clashesIn(svg) {
  const frame = svg.getBoundingClientRect();
  // A text's box has room above and below its letters.
  const labels = [...svg.querySelectorAll('text')].map((text) => {
    const { left, right, top, bottom } = text.getBoundingClientRect();
    return { text: text.firstChild?.textContent, left, right, top: top + 1, bottom: bottom - 1 };
  });
  const points = [...svg.querySelectorAll('[aria-label=line] path, [aria-label=rule] line')].flatMap((curve) => {
    const length = curve.getTotalLength();
    return Array.from({ length: 60 }, (_, k) =>
      curve.getPointAtLength((k * length) / 59).matrixTransform(curve.getScreenCTM()),
    );
  });
  return labels.flatMap((a, k) => [
    ...(a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom
      ? [`${a.text} is cut off`]
      : []),
    ...(points.some(({ x, y }) => x > a.left && x < a.right && y > a.top && y < a.bottom)
      ? [`${a.text} is crossed`]
      : []),
    ...labels
      .slice(0, k)
      .filter((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)
      .map((b) => `${a.text} lies on ${b.text}`),
  ]);
}

async function expectNoClashes(bench, ...ids) {
  for (const width of [1280, 340]) {
    await bench.page.setViewportSize({ width, height: 800 });
    for (const id of ids) {
      const hasWidth = (holder) =>
        document.querySelector(`#${holder} svg`)?.clientWidth === document.getElementById(holder).clientWidth;
      await bench.page.waitForFunction(hasWidth, id);
      expect(await bench.page.$eval(`#${id} svg`, clashesIn), `${id} at ${width}`).toEqual([]);
    }
  }
}

const MODEL_CHARTS = ['cv-chart', 'path-chart', 'gap-chart'];

test('the curve counts the nonzeros that the tile and the list count', async () => {
  const bench = await openLinear('trial.csv', table());
  for (const [select, name] of [
    ['', 'best'],
    ['1se', 'one standard error'],
  ]) {
    await bench.set({ select, points: 12 });
    await bench.press('Fit');
    const nonzeros = (await bench.model()).weights[0].indices.length;
    expect((await bench.tiles('figures')).Nonzeros).toBe(String(nonzeros));
    expect((await bench.chart('cv-chart')).filter((text) => /nonzero/.test(text))).toEqual([
      `${name}: this model, ${nonzeros} nonzeros`,
    ]);
    expect((await bench.rows('weights')).filter((row) => row[2] !== '0')).toHaveLength(nonzeros);
    await expectNoClashes(bench, ...MODEL_CHARTS);
  }
});

test('no label clashes on texts and many classes, or in a race', async () => {
  const records = visits(90).map(({ note, day, shop, bought }) => ({ note, day, team: `${bought} at shop ${shop}` }));
  const bench = await openLinear('visits.csv', csvOf(records));
  await bench.set({ points: 6, folds: 2 });
  await bench.press('Fit');
  await expectNoClashes(bench, ...MODEL_CHARTS);
  await bench.tab('Race');
  await bench.set({ lap: 0.1 });
  await bench.press('Start the race');
  await expectNoClashes(bench, 'race-chart');
});

for (const unit of [1e-9, 1e9]) {
  test(`nor on twelve long names with equal weights, and a target of about ${unit}`, async () => {
    const records = Array.from({ length: 200 }, (_, row) => {
      const cells = Array.from({ length: 12 }, (_, j) => [
        `WWW 測定値 a very long name indeed ${j}`,
        Math.sin(row * (j + 1.5)),
      ]);
      return {
        ...Object.fromEntries(cells),
        y: unit * cells.reduce((sum, [, value]) => sum + value, Math.cos(row ** 2)),
      };
    });
    const bench = await openLinear('wide.csv', csvOf(records));
    for (const term of ['l1', 'l1Ball']) {
      await bench.set({ term, points: 8 });
      await bench.press('Fit');
      await expectNoClashes(bench, ...MODEL_CHARTS);
    }
    await bench.tab('Predict');
    await expectNoClashes(bench, 'residual-chart');
  });
}
