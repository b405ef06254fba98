// Peeks at a link's text, to show while the engine is on its way. Only the engine checks a link and opens it.

/** A link may unpack to any size, and this is more than a screen holds. */
const MOST_BYTES = 64_000;

/** The start of the text, or nothing if the link is not as litflow writes it: in version 1, with the text first. */
export async function previewOf(fragment: string): Promise<string> {
  const base64 = fragment
    .replace(/^#v1\./, "")
    .replaceAll("-", "+")
    .replaceAll("_", "/");
  const fields = new Uint8Array(MOST_BYTES);
  let filled = 0;
  try {
    const body = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
    const withoutChecksum = new Blob([body.subarray(0, -4)]);
    const reader = withoutChecksum.stream().pipeThrough(new DecompressionStream("deflate-raw")).getReader();
    while (filled < MOST_BYTES) {
      const chunk = (await reader.read()).value?.subarray(0, MOST_BYTES - filled);
      if (!chunk) break;
      fields.set(chunk, filled);
      filled += chunk.length;
    }
  } catch {
    return "";
  }
  const decoder = new TextDecoder();
  const [head = "", length = 0] = decoder.decode(fields.subarray(0, 20)).match(/^4:text(\d+):/) ?? [];
  return decoder.decode(fields.subarray(head.length, head.length + Number(length)));
}
