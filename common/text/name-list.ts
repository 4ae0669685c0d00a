/** Names for a message: "Fp1, Fp2, Cz and 29 more". */
export function nameList(names: string[], most = 8): string {
  return names.length > most ? `${names.slice(0, most).join(", ")} and ${names.length - most} more` : names.join(", ");
}
