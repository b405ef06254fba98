// Bytes to text, in whichever encoding an editor saved them. It reads a file as the command line does.

/** How much of a file tells whether it is UTF-16. */
const SAMPLE_BYTES = 512;

/** A program is mostly ASCII, so in UTF-16 many bytes are zero, and on one side of each pair. */
function utf16(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = (side: number) => sample.filter((byte, at) => byte === 0 && at % 2 === side).length;
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (8 * Math.max(zeros(0), zeros(1)) < sample.length) return undefined;
  return zeros(0) > zeros(1) ? "utf-16be" : "utf-16le";
}

/** Keeps what is UTF-8 and reads the rest as Windows-1252, so that one pasted comment does not spoil a `↠` elsewhere. */
function mixed(bytes: Uint8Array): string {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  // One character for each byte.
  const legacy = new TextDecoder("windows-1252").decode(bytes);
  let [text, copied] = ["", 0];
  for (let at = 0; at < bytes.length; at++) {
    const length = Math.clz32(~((bytes[at] ?? 0) << 24));
    if (length < 2) continue;
    const character = decoder.decode(bytes.subarray(at, at + length));
    if (character.includes("\ufffd")) continue;
    text += legacy.slice(copied, at) + character;
    copied = at + length;
  }
  return (text + legacy.slice(copied)).replace(/^\ufeff/, "");
}

export function decodeFile(buffer: ArrayBuffer): string {
  const bytes = new Uint8Array(buffer);
  const encoding = utf16(bytes);
  try {
    return new TextDecoder(encoding, { fatal: !encoding }).decode(bytes);
  } catch {
    return mixed(bytes);
  }
}
