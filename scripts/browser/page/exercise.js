// One exercise on the page: its editor, its buttons and its saved answer.
import * as python from "./python.js";
import * as store from "./store.js";
import { makePanel, showOutput, showRecord } from "./view.js";

function numberOf(starter) {
  let box = starter;
  while (!box.matches(".admonition.exercise")) box = box.previousElementSibling;
  return box.textContent.match(/Exercise (\w+\.\d+)/)[1];
}

export class Exercise {
  constructor({ root, starter, check }, loadChapter) {
    Object.assign(this, { root, starter, checkCell: check, loadChapter });
    this.number = numberOf(starter);
    root.id = `try-${this.number.replace(".", "-")}`;
    root.role = "group";
    root.ariaLabel = `Your answer to Exercise ${this.number}`;
    this.part("open").after(python.sizeNote());
    this.part("open").onclick = async () => {
      if (await this.open()) {
        this.editor.focus();
        if (!this.busy) this.run();
      }
    };
    store.watch(() => this.refresh());
    this.refresh();
  }

  part(name) {
    return this.root.querySelector(`.try-${name}`);
  }

  say(words) {
    this.part("status").textContent = words;
  }

  /** Turn the starter into an editor, and tell whether that worked. */
  async open() {
    let makeEditor;
    try {
      this.chapter = await this.loadChapter();
      ({ makeEditor } = await import("./editor.js"));
    } catch {
      this.say("The editor could not be loaded. Check your connection, then reload the page.");
      return false;
    }
    if (this.editor) return true;
    this.cells = this.chapter.exercises[this.number];
    makePanel(this.root);
    this.editor = makeEditor({
      parent: this.part("editor"),
      code: store.read(this.number).code ?? this.cells.starter,
      label: `Python code for Exercise ${this.number}`,
      describedBy: this.part("keys").id,
      onEdit: (before) => this.save({}, before),
      onCheck: () => this.check(),
    });
    this.part("check").onclick = () => this.check();
    this.part("stop").onclick = () => python.stop();
    this.part("reset").onclick = () => this.reset();
    for (const stored of [this.starter, this.checkCell.querySelector(".cell_output")])
      stored?.classList.add("try-replaced");
    this.refresh();
    return true;
  }

  /** Show what is saved, which another tab may have changed. */
  refresh() {
    const record = store.read(this.number);
    const isAnswered = record.code !== undefined;
    if (this.editor) {
      if (isAnswered && record.code !== this.editor.code) {
        this.editor.code = record.code;
        this.offerUndo(); // an earlier offer would overwrite the other tab's work
      }
      showRecord(this.root, record, this.cells);
    } else if (isAnswered || record.others.length) this.open();
  }

  save(changes, seen = this.editor.code) {
    const starter = store.read(this.number).starter ?? this.cells.starter;
    const trouble = store.write(this.number, { code: this.editor.code, starter, ...changes }, seen);
    this.part("warning").textContent =
      trouble && `Not saved. ${trouble} Use “Download my answers” before you leave.`;
    this.offerUndo();
  }

  /** Let Reset bring this record back; or, given none, let it reset. */
  offerUndo(record) {
    this.beforeReset = record;
    this.part("reset").textContent = record ? "Undo reset" : "Reset";
  }

  /** Go back to the starter, or from there to the answer that it replaced. */
  reset() {
    const [record, undoing] = [store.read(this.number), this.beforeReset];
    const { starter } = this.cells;
    this.save(undoing ?? { code: starter, starter, verdict: undefined, others: [] });
    showOutput(this.root, {});
    if (!undoing && record.code !== undefined) this.offerUndo(record);
  }

  async check() {
    if (this.checking) return;
    this.checking = true;
    const { code } = this.editor;
    showOutput(this.root, {});
    this.root.dataset.checking = "";
    const result = await this.run(code);
    this.checking = false;
    if (result) {
      showOutput(this.root, result);
      this.save({ verdict: { ...result.verdict, code, edition: this.cells.edition } });
    }
    delete this.root.dataset.checking;
  }

  /** Check this code; or, with none, just get Python ready. */
  async run(answer) {
    const [stop, bar] = [this.part("stop"), this.part("progress")];
    const job = (this.busy = python.run(this.chapter, this.number, answer, (words, share) => {
      if (words !== this.part("status").textContent) this.say(words);
      bar.hidden = share === undefined;
      bar.value = share ?? 0;
    }));
    stop.hidden = false;
    const { result, failure } = await job;
    if (this.busy === job) {
      if (document.activeElement === stop) this.part("check").focus();
      stop.hidden = bar.hidden = true;
      this.busy = undefined;
      this.say(failure ?? (result ? "" : "Python is ready."));
    }
    return result;
  }
}
