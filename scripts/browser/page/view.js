// What an open exercise shows. The reader's code and its output only ever go in as text.
const PANEL = `
  <div class="try-editor"></div>
  <div class="try-bar">
    <button type="button" class="try-check">Check</button>
    <button type="button" class="try-stop" hidden>Stop</button>
    <button type="button" class="try-reset">Reset</button>
    <small class="try-keys">Shift+Enter checks. Esc, then Tab, leaves the editor.</small>
  </div>
  <p class="try-warning" role="alert"></p>
  <p class="try-status" role="status"></p>
  <progress class="try-progress" aria-label="Download" hidden></progress>
  <div role="status"><pre class="try-verdict"></pre></div>
  <p class="try-note"></p>
  <div class="try-output"></div>
  <div class="try-kept"></div>`;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function makePanel(root) {
  const size = root.querySelector(".try-size");
  root.innerHTML = PANEL;
  root.querySelector(".try-keys").id = `${root.id}-keys`;
  root.querySelector(".try-bar").append(size);
}

export function showOutput(root, { printed, figures = [] }) {
  root
    .querySelector(".try-output")
    .replaceChildren(
      ...(printed
        ? [
            element(
              "pre",
              { tabIndex: 0, role: "region", ariaLabel: "What your code printed" },
              printed,
            ),
          ]
        : []),
      ...figures.map(({ png, width, alt }) =>
        element("img", { src: `data:image/png;base64,${png}`, width, alt }),
      ),
    );
}

function note(verdict, code, edition) {
  if (!verdict) return "";
  if (verdict.edition !== edition)
    return "The exercise has changed since this verdict. Check your answer again.";
  return verdict.code === code ? "" : "You have edited your answer since this verdict.";
}

export function showRecord(root, { code, starter, verdict, others }, exercise) {
  const shown = root.querySelector(".try-verdict");
  // A screen reader would read the same text again if it were set again.
  if (shown.textContent !== (verdict?.text ?? "")) shown.textContent = verdict?.text ?? "";
  shown.dataset.passed = verdict?.passed ?? "";
  root.querySelector(".try-note").textContent = note(verdict, code, exercise.edition);

  const folds = others.map((other) => ["Another saved version of your answer", other]);
  if (starter !== undefined && starter !== exercise.starter)
    folds.push(["This edition has a new starter", exercise.starter]);
  const kept = root.querySelector(".try-kept");
  if (kept.textContent !== folds.flat().join("")) {
    kept.replaceChildren(
      ...folds.map(([title, text]) =>
        element("details", {}, element("summary", {}, title), element("pre", {}, text)),
      ),
    );
  }
}
