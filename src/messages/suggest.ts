const fold = (word: string) => word.toLowerCase().replace(/[-_\s]/g, '');

/** Insertions, deletions, replacements and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? table[i - 2][j - 2] + 1 : Infinity;
      const replace = table[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      table[i][j] = Math.min(table[i - 1][j] + 1, table[i][j - 1] + 1, replace, swap);
    }
  }
  return table[a.length][b.length];
}

/** The known word that a mistyped one most likely stands for, if any is close. */
export function suggest(typed: string, known: readonly string[]): string | undefined {
  const word = fold(typed).slice(0, 40);
  const distances = known.map((candidate) => editDistance(word, fold(candidate)));
  const least = Math.min(...distances);
  if (least <= word.length / 3) return known[distances.indexOf(least)];
  return known.find((candidate) => candidate.length > 2 && word.startsWith(fold(candidate)));
}
