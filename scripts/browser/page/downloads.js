// Count the bytes that the worker fetches, and notice a fault: Pyodide reports neither.
const STALL_SECONDS = 60;
const plainFetch = self.fetch;
// One timer for all files: on a slow line, each may wait long for the others.
const stalled = new AbortController();
let timer;
let active = 0;

function restartTimer() {
  clearTimeout(timer);
  if (active) timer = setTimeout(() => stalled.abort(), 1000 * STALL_SECONDS);
}

async function fetchWhole(url, cache, onBytes) {
  active += 1;
  restartTimer();
  try {
    const response = await plainFetch(url, { cache, signal: stalled.signal });
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    const reader = response.body.getReader();
    const chunks = [];
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      chunks.push(read.value);
      onBytes(read.value.length);
      restartTimer();
    }
    return new Blob(chunks, { type: String(url).endsWith(".wasm") ? "application/wasm" : "" });
  } catch (cause) {
    if (stalled.signal.aborted)
      throw new Error(`nothing came for ${STALL_SECONDS} seconds`, { cause });
    throw cause instanceof TypeError ? new Error("the connection failed", { cause }) : cause;
  } finally {
    active -= 1;
    restartTimer();
  }
}

export function watchDownloads(onBytes, onFault) {
  self.fetch = async (url, { integrity, cache } = {}) => {
    let copy;
    try {
      copy = URL.createObjectURL(await fetchWhole(url, cache, onBytes));
      // Asked to test a hash, a browser shows no progress. So it tests our copy.
      return await plainFetch(copy, { integrity });
    } catch (error) {
      onFault(new URL(url, location), copy ? "the file was damaged" : error.message);
      throw error;
    } finally {
      URL.revokeObjectURL(copy);
    }
  };
}
