// The reader's answers, in localStorage. docs/browser.md describes the stored form.
// Each exercise has a key of its own, so that two tabs on different ones never collide.
const VERSION = 1;
const PREFIX = "simulation-book:answer:";

const unsaved = new Map(); // what storage refused: it can still be checked and downloaded
const written = new Map(); // the code that this tab last saved
const watchers = [];

function stored(number) {
  try {
    return localStorage.getItem(PREFIX + number);
  } catch {
    return null; // storage is blocked, as `write` will report
  }
}

function parse(text) {
  if (text === null) return { others: [] };
  try {
    const record = JSON.parse(text);
    if (record.version > VERSION)
      return { code: String(record.code ?? text), others: [], newer: true };
    if (
      record.version === VERSION &&
      typeof record.code === "string" &&
      Array.isArray(record.others)
    )
      return record;
  } catch {
    // Damaged, and kept below for what can be read of it.
  }
  return { others: [text] };
}

/** The record of one exercise. It has no `code` if there is no answer yet. */
export function read(number) {
  return unsaved.get(number) ?? parse(stored(number));
}

/** Every record by its number, even those of exercises that this edition lacks. */
export function all() {
  let keys = [];
  try {
    keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  } catch {
    // Blocked, so there are only the unsaved ones.
  }
  const numbers = [...keys.map((key) => key.slice(PREFIX.length)), ...unsaved.keys()];
  return new Map(numbers.map((number) => [number, read(number)]));
}

/**
 * Change some fields of a record, and give the reason if it could not be saved.
 * `seen` is the code that the caller's editor held before the change. Any other
 * code in storage came from another tab, and is kept among the `others`.
 */
export function write(number, changes, seen) {
  const current = parse(stored(number));
  const record = { ...read(number), ...changes, version: VERSION };
  const known = [undefined, seen, record.code, written.get(number)];
  if (!known.includes(current.code)) record.others = [...new Set([...record.others, current.code])];
  let trouble = "";
  try {
    if (current.newer) trouble = "A newer edition of the book saved this answer: reload the page.";
    else localStorage.setItem(PREFIX + number, JSON.stringify(record));
  } catch (error) {
    trouble = `This browser's storage is ${error.name === "QuotaExceededError" ? "full" : "blocked"}.`;
  }
  if (trouble) unsaved.set(number, record);
  else {
    unsaved.delete(number);
    written.set(number, record.code);
  }
  watchers.forEach((watcher) => watcher());
  return trouble;
}

/** Call this function whenever a record may have changed, in this tab or in another. */
export function watch(watcher) {
  watchers.push(watcher);
  addEventListener("storage", () => watcher());
  addEventListener("pageshow", () => watcher());
}

addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());
