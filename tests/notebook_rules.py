"""The rules that every notebook obeys. Each yields one complaint for each breach.

They read stored outputs; nbval shows that those are what the cells really print.
"""

import ast
import json
import re
import symtable
from itertools import takewhile

from scripts.exercises import exercise_cells
from scripts.notebooks import (
    alt_text,
    chapter_label,
    figures,
    notebook_paths,
    printed,
    read,
    tags,
)
from scripts.refresh import NOTEBOOK_METADATA, derive_metadata

BOX_CLASSES = {
    "Definition": "note definition",
    "Theorem": "important theorem",
    "Algorithm": "tip algorithm",
    "Exercise": "attention exercise",
    "Solution": "seealso dropdown solution",
    "Hint": "hint dropdown nudge",
    "Quick": "hint dropdown quick-check",
    "Proof": "note dropdown proof",
}
NUMBERED = ("Definition", "Theorem", "Algorithm", "Exercise", "Hint", "Solution")
NEEDED = "# The exercises use this"
HEADINGS = [
    "Where it breaks",
    "Summary",
    "Going deeper",
    "Exercises",
    "Notes and references",
]
RULES = []


def rule(function):
    RULES.append(function)
    return function


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def prose(notebook):
    return "\n\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")


def box_numbers(text, kind):
    return re.findall(rf"^:::{{admonition}} {kind} (\w+\.\d+)", text, re.M)


def verdicts(cell):
    return re.findall("[✓✗○]", printed(cell))


def where(cell):
    return f"in the cell that starts {cell.source[:50]!r}"


def is_check(node):
    return (
        isinstance(node, ast.Expr)
        and isinstance(node.value, ast.Call)
        and ast.unparse(node.value.func).split(".")[-1].startswith("check_")
    )


def global_names(source, wanted):
    """The global names in a cell, at any depth, whose symbols satisfy `wanted`."""
    names, tables = set(), [symtable.symtable(source, "cell", "exec")]
    while tables:
        table = tables.pop()
        tables += table.get_children()
        names |= {
            s.get_name() for s in table.get_symbols() if s.is_global() and wanted(s)
        }
    return names


def bound_names(cell):
    # Python 3.12 on lists a comprehension's variable as the enclosing scope's own.
    tree = ast.parse(cell.source)
    for node in ast.walk(tree):
        if isinstance(node, ast.comprehension):
            node.target = ast.Name("_", ast.Store())
    source = ast.unparse(tree)
    return global_names(source, lambda s: s.is_assigned() or s.is_imported()) - {"_"}


@rule
def ran_from_top_to_bottom(notebook, path):
    counts = [cell.execution_count for cell in code_cells(notebook)]
    if counts != list(range(1, len(counts) + 1)):
        yield "the cells did not run in order: run make refresh"


@rule
def metadata_matches_tags(notebook, path):
    if notebook.metadata != NOTEBOOK_METADATA:
        yield "stray notebook metadata: run make refresh"
    for cell in notebook.cells:
        if cell.metadata != derive_metadata(cell):
            yield f"run make refresh to fold {where(cell)}"
        if "hide-input" in tags(cell) and not cell.source.startswith("# "):
            yield f"folded code must start with a comment {where(cell)}"


@rule
def figures_are_described(notebook, path):
    for cell in code_cells(notebook):
        if figures(cell) and len(alt_text(cell).split()) < 8:
            yield f"no alt text, or too little, {where(cell)}"
        if len(figures(cell)) > 1:
            yield f"two figures share one alt text {where(cell)}"


@rule
def exercises_have_solutions(notebook, path):
    for number, cells in exercise_cells(notebook).items():
        solutions = [cell for cell in cells if "solution" in tags(cell)]
        if not any(box_numbers(c.source, "Solution") == [number] for c in solutions):
            yield f"Exercise {number} has no worked solution tagged `solution`"
        code = [cell for cell in solutions if cell.cell_type == "code"]
        if any("exercise" in tags(cell) for cell in cells) and not code:
            yield f"Exercise {number} has a starter but no solution code"
        if not all(cell.source.startswith(f"# Solution {number}\n") for cell in code):
            yield f"solution code must start with '# Solution {number}'"
    for cell in notebook.cells:
        if "solution" not in tags(cell) and re.search(r"Solution \w+\.\d", cell.source):
            yield f"a solution, which handouts lack, is cited {where(cell)}"


@rule
def exercises_have_their_parts_in_order(notebook, path):
    for number, cells in exercise_cells(notebook).items():
        if not re.search(
            rf"Exercise {number} \(.+\) · (easy|medium|hard)\n", cells[0].source
        ):
            yield f"Exercise {number} is not marked easy, medium or hard"
        if "Hint:" in cells[0].source:
            yield f"Exercise {number} shows a hint unfolded"
        parts = ("hint", "definitions", "exercise", "check", "solution")
        found = " ".join(p for cell in cells for p in parts if p in tags(cell))
        shape = "hint( definitions)?( exercise check solution)?( solution)+"
        if not re.fullmatch(shape, found):
            yield f"Exercise {number} has the cells: {found}"
        name = f"check_{number.replace('.', '_').lower()}"
        for cell in cells:
            tree = ast.parse(cell.source) if cell.cell_type == "code" else None
            if "exercise" in tags(cell) and not all(
                isinstance(node, ast.FunctionDef) for node in tree.body
            ):
                yield f"starter {number} holds more than the student's functions"
            if "check" in tags(cell) and not (
                cell.source.startswith(f"# Check {number}: run this cell")
                and cell.source.endswith(f"\n{name}()")
                and bound_names(cell) == {"exercise", name}
            ):
                yield f"check {number} must define {name} alone, and end by calling it"
    for cell in code_cells(notebook):
        if ("definitions" in tags(cell)) != cell.source.startswith(NEEDED):
            yield f"the tag `definitions` goes with {NEEDED!r} {where(cell)}"


@rule
def verdicts_are_as_tagged(notebook, path):
    cells = code_cells(notebook)
    for above, cell in zip([cells[0], *cells], cells, strict=False):
        marks, seen = tags(cell), set(verdicts(cell))
        if "Your code is slow" in printed(cell):
            right = False
        elif "check" in marks:
            right = seen == ({"✗"} if "bug" in tags(above) else {"○"})
        elif marks & {"exercise", "bug"}:
            right = not cell.outputs and "exercise" in marks
        elif "solution" in marks and "check" in tags(above):
            right = seen == {"✓"}
        elif "fails-on-purpose" in marks:
            right = "✗" in seen and "○" not in seen
        else:
            right = seen <= {"✓"}
        if not right:
            yield f"verdicts {sorted(seen)} with tags {sorted(marks)} {where(cell)}"


@rule
def no_verdict_is_thrown_away(notebook, path):
    for cell in code_cells(notebook):
        tree = ast.parse(cell.source)
        shown = None if cell.source.endswith(";") or not tree.body else tree.body[-1]
        if any(is_check(node) and node is not shown for node in ast.walk(tree)):
            yield f"a check is neither printed nor last {where(cell)}"


@rule
def solutions_use_their_own_names(notebook, path):
    solutions = [cell for cell in code_cells(notebook) if "solution" in tags(cell)]
    others = [cell for cell in code_cells(notebook) if "solution" not in tags(cell)]
    taken = set().union(*map(bound_names, others))
    for cell in solutions:
        if clash := bound_names(cell) & taken:
            yield f"{sorted(clash)} overwritten {where(cell)}"


@rule
def randomness_is_seeded_and_kept_apart(notebook, path):
    for cell in code_cells(notebook):
        aside = tags(cell) & {"exercise", "check", "solution", "explorer", "timing"}
        if aside and "rng" in global_names(cell.source, lambda symbol: True):
            yield f"the chapter's rng is used {where(cell)}"
        if re.search(
            r"random\.seed\(|default_rng\(\)|import \*|sys\.path", cell.source
        ):
            yield f"a global or missing seed, star import or path edit {where(cell)}"


@rule
def outputs_are_clean(notebook, path):
    for cell in code_cells(notebook):
        for output in cell.outputs:
            if output.output_type == "error" or output.get("name") == "stderr":
                yield f"a traceback or warning {where(cell)}"
        text = printed(cell)
        if re.search(r"Traceback|Warning:|np\.(float|int)\d+\(| at 0x", text):
            yield f"a warning or a raw repr {where(cell)}"
        if text.count("\n") > 30:
            yield f"a wall of output {where(cell)}"
    for cell in notebook.cells:
        local = r"(?<![\w.:/])/(home|Users|root|tmp|work|opt|usr|var)/|\b[A-Z]:\\\w"
        if re.search(local + "|site-packages", printed(cell)) or re.search(
            local.partition(r"|\b")[0], cell.source
        ):
            yield f"a local path {where(cell)}"


@rule
def only_timings_and_explorers_escape_nbval(notebook, path):
    for cell in code_cells(notebook):
        marks = tags(cell)
        exempt = ("explorer" in marks and "explore(" in cell.source) or (
            "timing" in marks and re.search("timeit|perf_counter", cell.source)
        )
        escapes = {m for m in marks if re.match("nbval|raises-|skip-exec|remove-", m)}
        if exempt and not verdicts(cell):
            escapes.discard("nbval-ignore-output")
        if escapes or "NBVAL_" in cell.source:
            yield f"output is hidden from nbval {where(cell)}"


@rule
def boxes_are_numbered_in_order(notebook, path):
    text = prose(notebook)
    for kind in NUMBERED:
        numbers = box_numbers(text, kind)
        if numbers != [f"{chapter_label(path)}.{i + 1}" for i in range(len(numbers))]:
            yield f"{kind} numbers run {numbers}"
    for line, options in re.findall(r"^((?::::+|```+)\{.*)\n(.*)", text, re.M):
        box = re.fullmatch(r":::\{admonition\} (\w+)[^$`]*", line)
        if not box or options != f":class: {BOX_CLASSES.get(box[1])}":
            yield f"not one of the book's boxes: {line}"
    if role := re.search(r"\{[a-z:]+\}`", text):
        yield f"a role, which other editors show raw: {role[0]}"


@rule
def mentioned_numbers_exist(notebook, path):
    text = prose(notebook)
    paths = {chapter_label(other): other for other in notebook_paths()}
    pattern = rf"({'|'.join(NUMBERED)}) ((\d+|[A-Z])\.\d+)"
    for kind, number, label in set(re.findall(pattern, text)):
        if label == chapter_label(path):
            home = text
        else:
            home = prose(read(paths[label])) if label in paths else ""
        if number not in box_numbers(home, kind):
            yield f"{kind} {number} does not exist"


@rule
def is_small_enough(notebook, path):
    if len(json.dumps(notebook, indent=1, ensure_ascii=False).encode()) >= 1_500_000:
        yield "the file is 1.5 MB or more"


@rule
def chapter_has_every_part(notebook, path):
    if not chapter_label(path).isdigit():
        return
    text, cells = prose(notebook), notebook.cells
    if re.findall(r"^## (.+)", text, re.M)[-len(HEADINGS) :] != HEADINGS:
        yield f"the last sections must be {HEADINGS}"
    counts = {
        "figures": (sum(len(figures(cell)) for cell in cells), 6),
        "exercises": (len(exercise_cells(notebook)), 6),
        "starters": (sum("exercise" in tags(cell) for cell in cells), 4),
        "planted bugs": (sum("bug" in tags(cell) for cell in cells), 1),
        "pen-and-paper exercises": (text.count("(Pen and paper"), 2),
        "explorers": (sum("explorer" in tags(cell) for cell in cells), 1),
        "slides": (sum("slide" in tags(cell) for cell in cells), 8),
    }
    for name, (count, floor) in counts.items():
        if count < floor:
            yield f"{count} {name}, fewer than {floor}"


def main_line(notebook):
    """The cells before "Going deeper", which starts a cell of its own."""
    return list(
        takewhile(lambda c: not c.source.startswith("## Going deeper"), notebook.cells)
    )


def word_count(cells):
    """The words of prose. A formula in a sentence counts as one, a display as none."""
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    text = re.sub(r"\$[^$]+\$", "x", re.sub(r"(?s)\$\$.*?\$\$", "", text))
    return len(re.sub(r"(?m)^:.*$", "", text).split())


@rule
def main_line_fits_two_lectures(notebook, path):
    if not chapter_label(path).isdigit():
        return
    cells = main_line(notebook)
    shown = [c for c in cells if c.cell_type == "code" and "hide-input" not in tags(c)]
    if word_count(cells) > 2600 or len(shown) > 18:
        yield f"the main line has {word_count(cells)} words and {len(shown)} cells"
    if "hide-input" not in tags(code_cells(notebook)[0]):
        yield "the set-up cell is not folded"
    for cell in notebook.cells[len(cells) :]:
        if "slide" in tags(cell):
            yield f"a slide outside the main line {where(cell)}"
