// A chapter's exercises together: their cells, how many are passed, and the download.
import { Exercise } from "./exercise.js";
import { answersNotebook } from "./notebook.js";
import * as store from "./store.js";

const name = location.pathname.match(/([^/]+?)(\.html)?\/?$/)[1];
let fetched;

async function chapter() {
  // The file names this edition's wheels, so a cached one will not do.
  fetched ??= fetch(new URL(`${name}.json`, import.meta.url), { cache: "no-cache" }).then((r) =>
    r.json(),
  );
  try {
    return await fetched;
  } catch {
    fetched = undefined;
    throw new Error("The exercises could not be fetched. Check your connection, then try again.");
  }
}

async function download(status) {
  try {
    const notebook = answersNotebook(await chapter(), store.all());
    const link = document.createElement("a");
    link.href = URL.createObjectURL(
      new Blob([JSON.stringify(notebook, null, 1)], { type: "application/x-ipynb+json" }),
    );
    link.download = `${name}-answers.ipynb`;
    link.click();
    status.textContent = "";
  } catch (error) {
    status.textContent = error.message;
  }
}

function listItem({ number, root }) {
  const verdict = store.read(number).verdict;
  const [mark, words] = verdict?.passed
    ? ["✓", "passed"]
    : verdict?.attempted
      ? ["✗", "not passed yet"]
      : ["○", "not checked"];
  const item = document.createElement("li");
  const link = item.appendChild(document.createElement("a"));
  link.href = `#${root.id}`;
  link.textContent = `${mark} ${number}`;
  link.ariaLabel = `${mark} ${number}, ${words}`;
  return item;
}

export function start(places) {
  const exercises = places.map((place) => new Exercise(place, chapter));
  const summary = document.createElement("div");
  summary.className = "try try-summary";
  summary.innerHTML = `
    <p>On this page, just press “Try it here”, and the cells that you need are run for you.
    Your answers stay in this browser. <b></b></p>
    <ul></ul>
    <div class="try-bar"><button type="button">Download my answers</button></div>
    <p class="try-status" role="status"></p>`;
  summary.querySelector("button").onclick = () => download(summary.querySelector(".try-status"));
  document.querySelector(".admonition.exercise").before(summary);

  const count = () => {
    const passed = exercises.filter(({ number }) => store.read(number).verdict?.passed);
    summary.querySelector("b").textContent = `Passed: ${passed.length} of ${exercises.length}.`;
    summary.querySelector("ul").replaceChildren(...exercises.map(listItem));
  };
  count();
  store.watch(count);
}
