// The page's side of the worker that runs Python: a queue of jobs, and a way to stop them.
const MEGABYTES = 31; // before a server compresses them
// The checker stops a loop after 10 s by itself, but not one long call to compiled code.
const PATIENCE_SECONDS = 40;

let worker, watchdog, latest;
let jobs = [];

export function sizeNote() {
  const note = document.createElement("small");
  note.className = "try-size";
  note.textContent = `Downloads Python, up to ${MEGABYTES} MB, the first time.`;
  return note;
}

function report(...progress) {
  latest = progress;
  jobs.forEach((job) => job.report(...progress));
}

function receive({ data }) {
  clearTimeout(watchdog);
  if (data.failure) return stop(data.failure);
  if (data.done) {
    document.body.classList.add("try-loaded");
    return jobs.shift().resolve({ result: data.result });
  }
  report(data.words, data.bytes && Math.min(data.bytes / (1e6 * (data.megabytes ?? MEGABYTES)), 1));
  if (data.running) {
    const tooLong = `Stopped after ${PATIENCE_SECONDS} seconds. Is your code waiting, or working on a huge array?`;
    watchdog = setTimeout(() => stop(tooLong), 1000 * PATIENCE_SECONDS);
  }
}

/** Check an answer, or with none just load Python. It gives {result} or {failure}. */
export function run(chapter, number, answer, onProgress) {
  return new Promise((resolve) => {
    jobs.push({ resolve, report: onProgress });
    report(...(jobs.length > 1 ? latest : ["Starting…"]));
    try {
      worker ??= Object.assign(
        new Worker(new URL("worker.js", import.meta.url), { type: "module" }),
        {
          onmessage: receive,
          onerror: () =>
            stop(
              "Python could not be started. Check your connection, and reload the page. If that fails, try a newer browser.",
            ),
        },
      );
      worker.postMessage({ chapter, number, answer });
    } catch (error) {
      stop(`This browser will not start Python (${error.message}). Try another one.`);
    }
  });
}

/** End the worker: nothing less can interrupt it. The next job starts a new one. */
export function stop(failure = "Stopped. Python will start again when you next press Check.") {
  clearTimeout(watchdog);
  if (worker) worker.onmessage = worker.onerror = null;
  worker?.terminate();
  worker = undefined;
  jobs.forEach((job) => job.resolve({ failure }));
  jobs = [];
}
