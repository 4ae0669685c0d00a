/**
 * Cuts names to `maxLength` and numbers those that repeat: "Cz", "Cz #2". A blank name becomes "Ch" and its number.
 * A name that needs no change keeps it.
 */
export function uniqueNames(names: string[], maxLength = Infinity): string[] {
  const cut = names.map((name, index) => (name.trim() ? name.slice(0, maxLength).trim() : `Ch${index + 1}`));
  const taken = new Set(cut);
  const counts = new Map<string, number>();
  return cut.map((name) => {
    let count = counts.get(name) ?? 0;
    let unique = name;
    if (count === 0) count = 1;
    else {
      while (taken.has(unique)) {
        const suffix = ` #${++count}`;
        unique = name.slice(0, maxLength - suffix.length) + suffix;
      }
    }
    counts.set(name, count);
    taken.add(unique);
    return unique;
  });
}
