// Load Python, and hand it one answer at a time. runner.py does the checking.
import { watchDownloads } from "./downloads.js";

const SITE = new URL("../../", import.meta.url);
const MEGABYTES = { matplotlib: 10, pandas: 5 };

let python, download;
let queue = Promise.resolve();

function cannotLoad(why) {
  postMessage({
    failure:
      `Python could not be loaded: ${why}. Check your connection, and press Check to try again. ` +
      "If your network blocks it, use the handouts, which are under the download button at the top of the page.",
  });
}

watchDownloads(
  (bytes) => download && postMessage({ ...download, bytes: (download.bytes += bytes) }),
  (url, why) =>
    download && cannotLoad(`${why}, for ${url.pathname.split("/").pop()} from ${url.host}`),
);

async function start(chapter) {
  download = { words: "Downloading and unpacking Python…", bytes: 0 };
  postMessage(download);
  const indexURL = new URL(chapter.pyodide, SITE).href;
  // First, because an import would fail without saying why.
  const lockFileContents = await (await fetch(`${indexURL}pyodide-lock.json`)).text();
  const { loadPyodide } = await import(`${indexURL}pyodide.mjs`);
  const packages = ["scipy", new URL(chapter.wheels.helpers, SITE).href];
  const pyodide = await loadPyodide({
    indexURL,
    lockFileContents,
    packageBaseUrl: indexURL,
    packages,
  });
  pyodide.setStdin({ error: true });
  for (const name of ["cells.py", "runner.py"]) {
    pyodide.FS.writeFile(
      name,
      await (await fetch(new URL(name, import.meta.url), { cache: "no-cache" })).text(),
    );
  }
  postMessage({ words: "Starting Python…" });
  // Importing SciPy makes no garbage, and looking for some would take seconds.
  pyodide.runPython("import gc; gc.disable(); import runner; gc.freeze(); gc.enable()");
  return { pyodide, runner: pyodide.pyimport("runner") };
}

/** Load what this answer needs beyond NumPy and SciPy. */
async function loadExtras({ pyodide, runner }, chapter, job) {
  const names = JSON.parse(runner.packages(job)).filter(
    (name) => !(name in pyodide.loadedPackages),
  );
  const { wheels } = chapter;
  for (const name of names.filter((name) => name in wheels || name in pyodide.lockfile.packages)) {
    const megabytes = MEGABYTES[name];
    download = {
      words: `Downloading ${name}${megabytes ? `, ${megabytes} MB` : ""}…`,
      bytes: 0,
      megabytes,
    };
    postMessage(download);
    await pyodide.loadPackage(name in wheels ? new URL(wheels[name], SITE).href : name, {
      messageCallback() {},
    });
  }
}

async function work({ chapter, number, answer }) {
  const job = JSON.stringify({
    ...chapter,
    check: chapter.exercises[number].check,
    answer: answer ?? "",
  });
  try {
    python ??= await start(chapter);
    await loadExtras(python, chapter, job);
    download = undefined;
    python.runner.prepare(job);
  } catch (error) {
    return cannotLoad(String(error.message).trim().split("\n").pop());
  }
  if (answer === undefined) return postMessage({ done: true });
  postMessage({ words: "Checking…", running: true });
  try {
    postMessage({ done: true, result: JSON.parse(python.runner.check(job)) });
  } catch {
    postMessage({
      failure:
        "Python crashed. Does your code use a great deal of memory? Press Check to start it again.",
    });
  }
}

onmessage = ({ data }) => (queue = queue.then(() => work(data)));
