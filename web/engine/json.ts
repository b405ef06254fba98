// Writes a request as the JSON text that crosses the bridge.

/** `JSON.stringify` alone would turn some mistakes into absent settings, and the engine could not name them. */
function replace(_key: string, value: unknown): unknown {
  if (value === null) return undefined;
  // UTF-8 has no half of a surrogate pair. Its stand-in has the same length, so places stay right.
  if (typeof value === "string") return value.toWellFormed();
  if (value === Number.POSITIVE_INFINITY) return Number.MAX_SAFE_INTEGER;
  const isBadNumber = typeof value === "number" && !Number.isFinite(value);
  return isBadNumber || ["function", "symbol", "bigint"].includes(typeof value) ? String(value) : value;
}

export const toJson = (request: unknown): string => JSON.stringify(request, replace);
