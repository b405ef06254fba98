// What each history entry of this tab holds, written at the moment of each change.
//
// The history itself cannot be relied on for that. Its writes are rationed, an entry cannot be written once Back has
// left it, and a reload that meets a change of the address comes back with the old address and no state.

import { newSession, type Session } from "../session.js";
import { newKey, parseStored, readStored, store, storedKeys } from "./storage.js";

const VERSION = 1;
const AREA = "sessionStorage";
const PREFIX = "entry.";
const OPEN = "open-entry";
/** More than can go by while a page reloads. */
const MOST_ADDRESSES = 200;

export interface Entry {
  version: typeof VERSION;
  key: string;
  session: Session;
  /** Storage refused its draft. */
  unsaved?: boolean;
}

/** Which entry is open, and the addresses that it has had. */
interface Open {
  key: string;
  addresses: string[];
}

const readOpen = () => readStored(OPEN, AREA) as Open | null;

/** A link ends in its checksum, so its end is enough to know it by. */
const address = () => location.hash.slice(-12);

export const newEntry = (session: Session): Entry => ({ version: VERSION, key: newKey(PREFIX), session });

/** The entries of release 0.1.0 have no key, and their sessions lack the newer fields. */
function asEntry(value: unknown): Entry | undefined {
  const entry = value as Partial<Entry> | null;
  if (entry?.version !== VERSION || typeof entry.session?.text !== "string") return undefined;
  const session = { ...newSession(entry.session.text), ...entry.session };
  return { ...newEntry(session), ...entry, session };
}

/** Serves Back and Forward where storage is blocked. */
const inMemory = new Map<string, Entry>();

/** Says whether a reload will find it. */
export function recordEntry(entry: Entry): boolean {
  inMemory.set(entry.key, entry);
  const last = readOpen();
  const earlier = last?.key === entry.key ? last.addresses.filter((it) => it !== address()) : [];
  const open: Open = { key: entry.key, addresses: [...earlier, address()].slice(-MOST_ADDRESSES) };
  const write = () => store(entry.key, entry, AREA) && store(OPEN, open, AREA);
  if (write()) return true;
  // The other entries make room: the history has copies of them. An older record of this one must not stay either.
  for (const key of storedKeys(PREFIX, AREA)) store(key, undefined, AREA);
  return write();
}

const recorded = (key: string) => inMemory.get(key) ?? asEntry(readStored(key, AREA));

/** The latest form of the entry that the history is at. */
export function entryInHistory(): Entry | undefined {
  const copy = asEntry(history.state);
  return copy && (recorded(copy.key) ?? copy);
}

/** The entry that was open, unless the address is a link that it never had. */
function entryByAddress(): Entry | undefined {
  const open = readOpen();
  const isItsAddress = open && (address() === "" || open.addresses.includes(address()));
  return isItsAddress ? recorded(open.key) : undefined;
}

/** Release 0.1.0 kept unsaved text in the window's name. Other sites can read that, so it is cleared. */
function takeFromWindowName(): Entry | undefined {
  const start = "litflow.unsaved.1:";
  if (!window.name.startsWith(start)) return undefined;
  const session = parseStored(window.name.slice(start.length));
  window.name = "";
  return asEntry({ version: VERSION, session, unsaved: true });
}

/** The entry of a page that has just loaded. Only a reload goes on without the history's word: a link must win. */
export function entryAtStart(): Entry | undefined {
  const inWindowName = takeFromWindowName();
  const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  if (navigation?.type !== "reload") return entryInHistory();
  return inWindowName ?? entryInHistory() ?? entryByAddress();
}
