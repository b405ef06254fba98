// Small helpers for the words on the page.

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** Gives a message its capital and its full stop. It may start with a label such as `ff_1(x,1)`, which stays as it is. */
export function sentence(message: string): string {
  return message.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase()).replace(/(?<![.?!])$/, ".");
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
