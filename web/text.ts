// Small conversions of bytes and words.

/** UTF-16 if a byte-order mark or its zero bytes say so; else UTF-8; else Windows-1252. */
export function decodeFile(buffer: ArrayBuffer): string {
  const [first, second] = new Uint8Array(buffer);
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return new TextDecoder("utf-16le").decode(buffer);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return new TextDecoder("utf-16be").decode(buffer);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(buffer);
  } catch {
    const afterMark = first === 0xef && second === 0xbb ? buffer.slice(3) : buffer;
    return new TextDecoder("windows-1252").decode(afterMark);
  }
}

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
