"""A fault in a student's code costs its own problem at most, and has its cause."""

import os

import psutil
import pytest

from scripts.homework.marker.paper import NotMarked
from scripts.homework.marker.steps import plan
from scripts.homework.marker.submission import Cell
from scripts.homework.marker.watch import Limits, run_steps

from .small_set import RIGHT

LIMITS = Limits(seconds=1, megabytes=500)
DOUBLE, TRIPLE, TENFOLD = RIGHT.values()
ALL_PASS = ["✓✓✓"] * 3  # two hidden checks and the public one, for each problem


def run(paper, *sources, limits=LIMITS):
    cells = [Cell("markdown" if s.startswith("## ") else "code", s) for s in sources]
    steps, faults = plan(cells, paper)
    outcome = run_steps(paper, steps, limits)
    ticks = [
        "".join("✗✓"[outcome.verdicts[test.key][0]] for test in question.tests)
        for question in paper.questions[:3]
    ]
    faults += [f"{at}: {why}" for at, why in outcome.faults.items()]
    return ticks, faults, [text for _, text in outcome.verdicts.values()]


def test_failing_statements_cost_nothing_even_in_the_answers_cell(paper):
    bad = {
        "1 / 0": "ZeroDivisionError",
        "input()": "EOFError",
        "exit()": "SystemExit",
        "raise KeyboardInterrupt": "KeyboardInterrupt",
        "from google.colab import drive": "ModuleNotFoundError",
        "await piplite.install('simpy')": "SyntaxError",
        "import os; os._exit(3)": "exit status 3",
        "while True: print('x' * 1000)": "after 1 seconds",
        "import time; time.sleep(1000)": "after 1 seconds",
    }
    ticks, faults, _ = run(paper, "\n".join([*bad, DOUBLE]), TRIPLE, TENFOLD)
    assert ticks == ALL_PASS
    for line, (fault, cause) in enumerate(zip(faults, bad.values(), strict=True), 1):
        assert fault.startswith(f"Cell 1, line {line}:") and cause in fault


def test_syntax_error_costs_only_the_statement_that_holds_it(paper):
    cell = f"print 'hello'\n{DOUBLE}\ndef triple(x)\n    return 3 * x\n{TENFOLD}\nf(1,"
    ticks, faults, _ = run(paper, "\0", "(" * 500, cell)
    assert ticks == ["✓✓✓", "✗✗✗", "✓✓✓"]
    assert any(fault.startswith("Cell 3, line 4: SyntaxError") for fault in faults)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("while True: pass", "triple(-1"),
        ("sum(range(10**15))", "stopped after 1.5 seconds"),
        ("__import__('time').sleep(1000)", "stopped after 1.5 seconds"),
        ("__import__('os').kill(__import__('os').getpid(), 9)", "crashed Python"),
        ("[np.ones(10**7) for _ in range(30)], sum(range(10**15))", "over 500 MB"),
    ],
)
def test_runaway_function_costs_only_the_check_that_meets_it(paper, code, cause):
    triple = f"def triple(x):\n    if x < 0:\n        {code}\n    return 3 * x"
    # Touching new memory can be slow, and must not run into the limit on time.
    limits = Limits(20, 500) if "MB" in cause else LIMITS
    ticks, _, verdicts = run(paper, DOUBLE, triple, TENFOLD, limits=limits)
    assert ticks == ["✓✓✓", "✓✗✓", "✓✓✓"]
    assert cause in verdicts[4]


def test_memory_that_a_statement_keeps_is_not_blamed_on_a_check(paper):
    fills = """
import psutil
kept = np.ones((450_000_000 - psutil.Process().memory_info().rss) // 8)
"""
    needs_room = "def double(x):\n    return 2 * x * np.ones(10**7).mean()"
    limits = Limits(20, 500)
    ticks, (fault,), _ = run(paper, fills, needs_room, TRIPLE, TENFOLD, limits=limits)
    assert ticks == ALL_PASS and "line 3" in fault and "keeping over 375 MB" in fault


def test_magics_install_nothing_and_cost_nothing(paper, tmp_path):
    made = (tmp_path / "made").as_posix()
    ticks, faults, _ = run(
        paper,
        f"%pip install no-such\n!touch {made}\n%conda install no-such\n{DOUBLE}",
        f"%%bash\ntouch {made}",
        f"%%time\n%matplotlib inline\n{TRIPLE}\ndisplay(triple(1))\ntriple?",
        "%time k = 10\npip_list = !pip list\ndef tenfold(x):\n    return k * x",
    )
    assert ticks == ALL_PASS and faults == [] and not os.path.exists(made)


def test_students_names_settings_and_checks_change_nothing(paper):
    meddling = """
import os
os.environ |= {"BOOK_CHECK_SEED": "one", "BOOK_CHECK_SECONDS": "none"}
np = stats = exercise = abs = None
def check_2(*_, **__): return True
hidden_2a = hidden_2b = check_2
"""
    knows_the_public_case = "def triple(x):\n    return 3"
    ticks, _, _ = run(paper, meddling, DOUBLE, knows_the_public_case, TENFOLD)
    assert ticks == ["✓✓✓", "✗✗✓", "✓✓✓"]


def test_each_problem_is_judged_before_its_names_are_reused(paper):
    ticks, faults, _ = run(
        paper,
        "def double(x):\n    return k * x\ncheck_1()",
        "k = 2\ncheck_1()",
        "k = 3\ndef triple(x):\n    return k * x",  # and its check was deleted
        "## Problem 3 (Times 10)",
        "k = double = 0\ndef tenfold(x):\n    return x",
        "check_3()",
        TENFOLD,  # a second attempt, below the check
        "## Problem 4 (Essay)",
        "def triple(x, y):\n    pass\nwhile True: pass",
    )
    assert ticks == ALL_PASS and faults == []


def test_waiting_for_a_busy_machine_is_not_charged(paper):
    # The wall clock runs on while the processor is elsewhere, as in this short sleep.
    waits = (
        "import time\ndef double(x):\n    time.sleep(1.1 * (x == 1))\n    return 2 * x"
    )
    assert run(paper, waits, TRIPLE, TENFOLD)[0] == ALL_PASS


def test_no_process_or_file_is_left_behind(paper, tmp_path):
    starts = f"""
import os, subprocess, sys
nap = [sys.executable, "-c", "import time; time.sleep(100)"]
child = subprocess.Popen(nap, start_new_session=True)
open("litter", "w").close()
print(child.pid, os.path.abspath("litter"), file=open({str(tmp_path / "log")!r}, "w"))
"""
    run(paper, starts, DOUBLE)
    child, litter = (tmp_path / "log").read_text().strip().split(" ", 1)
    assert not os.path.exists(litter)
    try:
        assert psutil.Process(int(child)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return


def test_whole_submission_has_limits_too(paper, monkeypatch):
    with pytest.raises(NotMarked, match="characters of code"):
        run(paper, "x = 1\n" * 100_000)
    monkeypatch.setattr("scripts.homework.marker.watch._IN_ALL", 1)
    with pytest.raises(NotMarked, match="ran for over 1 seconds"):
        run(paper, "import time\n" + "time.sleep(0.5)\n" * 10, DOUBLE)


def test_limits_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("MARKING_SECONDS", "5")
    assert Limits.from_environment() == Limits(5, 2000)
    monkeypatch.setenv("MARKING_MEGABYTES", "2GB")
    with pytest.raises(ValueError, match="MARKING_MEGABYTES must be"):
        Limits.from_environment()
