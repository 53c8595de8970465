/** The largest cells off the diagonal of a confusion matrix. `outOf` is the weight of the actual class. */
export function commonestMistakes(confusion: number[][], most: number) {
  return confusion
    .flatMap((row, actual) => {
      const outOf = row.reduce((total, cell) => total + cell, 0);
      return row.flatMap((weight, predicted) =>
        actual !== predicted && weight > 0 ? { actual, predicted, weight, outOf } : [],
      );
    })
    .sort((a, b) => b.weight - a.weight)
    .slice(0, most);
}
