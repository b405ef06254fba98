// Bytes to text, as the command line reads them.

/** As UTF-8, unless a byte-order mark says UTF-16. Bytes that are no text become U+FFFD, which the core judges. */
export function readText(file: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.onerror = () => reject(reader.error);
    // With no encoding named, the charset that a server claims would decide.
    reader.readAsText(file, "utf-8");
  });
}
