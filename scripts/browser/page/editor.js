// A Python editor, put together from CodeMirror. exercises.css has its colours.
import * as cm from "./vendor/codemirror.js";

export function makeEditor({ parent, code, label, describedBy, onEdit, onCheck }) {
  const check = () => {
    onCheck();
    return true; // or CodeMirror would add a new line too
  };
  const view = new cm.EditorView({
    parent,
    doc: code,
    extensions: [
      cm.pythonLanguage,
      cm.syntaxHighlighting(cm.classHighlighter),
      cm.indentUnit.of("    "),
      cm.indentOnInput(),
      cm.bracketMatching(),
      cm.lineNumbers(),
      cm.history(),
      cm.EditorView.lineWrapping,
      cm.EditorView.contentAttributes.of({ "aria-label": label, "aria-describedby": describedBy }),
      cm.keymap.of([
        { key: "Shift-Enter", run: check },
        cm.indentWithTab,
        ...cm.defaultKeymap,
        ...cm.historyKeymap,
      ]),
      cm.EditorView.updateListener.of(({ docChanged, transactions, startState }) => {
        const typed = !transactions.some((change) => change.annotation(cm.Transaction.remote));
        if (docChanged && typed) onEdit(startState.doc.toString());
      }),
    ],
  });
  // The theme has shortcuts of its own: "/" would jump to the search box.
  view.dom.addEventListener("keydown", (event) => event.stopPropagation());
  return {
    focus: () => view.focus(),
    get code() {
      return view.state.doc.toString();
    },
    /** Show other code, without counting it as an edit. */
    set code(insert) {
      view.dispatch({
        changes: { from: 0, to: view.state.doc.length, insert },
        annotations: cm.Transaction.remote.of(true),
      });
    },
  };
}
