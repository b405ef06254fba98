// Small helpers for the words on the page.

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** A first word that is no plain word, such as `x86`, stays as it is. */
export const capitalised = (words: string) => words.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());

export const hasStop = (words: string) => /[.?!]$/.test(words);

/** Gives a message its capital and its full stop. */
export function sentence(message: string): string {
  return capitalised(message) + (hasStop(message) ? "" : ".");
}

export function messageOf(error: unknown): string {
  return sentence(error instanceof Error ? error.message : String(error));
}

/** A generated test may spell its claim out state by state, and a name may be as long. */
export function abridged(text: string, longest = 400): string {
  return text.length > longest ? `${text.slice(0, longest * 0.5)} … ${text.slice(-longest * 0.3)}` : text;
}

/** `a, b and c` */
export function listed(items: string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}
