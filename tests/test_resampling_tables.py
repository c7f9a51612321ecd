"""The bootstrap on real work: tables, several numbers at once, and clusters."""

import statistics

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers import bootstrap, load_anorexia, load_cats

METHODS = ["normal", "basic", "percentile", "bca", "studentized"]
COLUMNS = load_anorexia()
ARM, BEFORE, AFTER = (
    COLUMNS[k] for k in ("treatment", "weight_before", "weight_after")
)
TABLE = pd.DataFrame({"arm": ARM, "before": BEFORE, "after": AFTER})
PAIRS = np.column_stack([BEFORE, AFTER])
DAYS = pd.date_range("2024-01-01", periods=72)
GAPPY = np.where(np.arange(72) % 9, AFTER, np.nan)
POUNDS = AFTER.round().astype(np.int8)
CATS = pd.DataFrame(load_cats())


def assert_resamples(data, statistic, truth):
    """`truth` finds the same statistic from the places of the 72 patients drawn."""
    result = bootstrap(data, statistic, 40, rng=1)
    picks = np.random.default_rng(1).integers(72, size=(40, 72))
    np.testing.assert_allclose(result.estimate, truth(np.arange(72)), rtol=1e-11)
    np.testing.assert_allclose(result.replicates, [truth(i) for i in picks], rtol=1e-11)


def family_mean(i):
    return AFTER[i][ARM[i] == "FT"].mean()


def arm_means(i):
    return [AFTER[i][ARM[i] == arm].mean() for arm in ("CBT", "Cont", "FT")]


# The statistic sees the caller's own kind of data


def test_known_estimates():
    assert bootstrap(pd.Series([2.0, 4, 4, 6, 9]), lambda s: s.var(), 9).estimate == 7
    ratio = bootstrap(TABLE, lambda d: d["after"].mean() / d["before"].mean(), 9)
    assert ratio.estimate == pytest.approx(1.03354, abs=5e-6)


@pytest.mark.parametrize(
    "data, statistic",
    [
        (TABLE, lambda d: d.groupby("arm")["after"].mean()["FT"]),
        (
            TABLE.astype({"arm": "category"}),
            lambda d: d.after[d.arm.cat.codes == 2].mean(),
        ),
        (TABLE.assign(unused=GAPPY), lambda d: d.query("arm == 'FT'").after.mean()),
        (COLUMNS, lambda d: d["weight_after"][d["treatment"] == "FT"].mean()),
        (dict(TABLE.items()), lambda d: d["after"].groupby(d["arm"]).mean()["FT"]),
        (TABLE.to_records(), lambda r: r.after[r.arm == "FT"].mean()),
        (TABLE.to_numpy(), lambda r: r[r[:, 0] == "FT", 2].mean()),
        (
            TABLE.to_dict("records"),
            lambda r: np.mean([x["after"] for x in r if x["arm"] == "FT"]),
        ),
        (
            list(zip(ARM, AFTER, strict=True)),
            lambda r: np.mean([w for a, w in r if a == "FT"]),
        ),
        (np.arange(72), family_mean),
        (list(range(72)), family_mean),
        (range(72), family_mean),
        (pd.Series(range(72)), family_mean),
    ],
)
def test_kinds_of_table(data, statistic):
    assert_resamples(data, statistic, family_mean)


@pytest.mark.parametrize(
    "data, statistic",
    [
        (ARM, lambda x: np.mean(x == "FT")),
        (ARM.tolist(), lambda x: x.count("FT") / len(x)),
        (tuple(ARM.tolist()), lambda x: x.count("FT") / len(x)),
        (pd.Categorical(ARM), lambda x: x.value_counts()["FT"] / len(x)),
        (ARM != "FT", lambda x: (~x).mean()),
        (ARM == "FT", lambda x: (x + x).mean()),  # on booleans, + means "or"
        ((ARM == "FT").tolist(), lambda x: x.count(True) / len(x)),
        (np.int64(2**60) + (ARM == "FT"), lambda x: np.mean(x % 2)),
    ],
)
def test_kinds_of_column(data, statistic):
    assert_resamples(data, statistic, lambda i: np.mean(ARM[i] == "FT"))


def test_dates():
    assert_resamples(
        TABLE.assign(day=DAYS),
        lambda d: d.after[d.day.dt.month == 1].mean(),
        lambda i: AFTER[i[i < 31]].mean(),
    )


@pytest.mark.parametrize(
    "data, statistic",
    [
        (GAPPY, np.nanmean),
        (np.ma.masked_invalid(GAPPY), np.mean),
        (pd.Series(GAPPY, dtype="Float64"), np.mean),
        (pd.DataFrame({"after": GAPPY}), np.mean),
        ([w if w > 0 else None for w in GAPPY], lambda x: np.mean([*filter(None, x)])),
    ],
)
def test_a_statistic_may_skip_missing_values(data, statistic):
    assert_resamples(data, statistic, lambda i: AFTER[i[i % 9 > 0]].mean())


@pytest.mark.parametrize(
    "data, statistic, truth",
    [
        (
            TABLE.after,
            lambda s, axis=0: s.var(axis=axis),
            lambda i: AFTER[i].var(ddof=1),
        ),
        (pd.DataFrame(PAIRS), lambda d: d[1].mean(), lambda i: AFTER[i].mean()),
        (pd.DataFrame(PAIRS), lambda d: d.mean(), lambda i: PAIRS[i].mean(axis=0)),
    ],
)
def test_pandas_meaning_wins_where_an_array_has_another(data, statistic, truth):
    assert_resamples(data, statistic, truth)


@pytest.mark.parametrize(
    "data, statistic, truth",
    [
        (
            TABLE[["before", "after"]],
            lambda r: r[:, 0].var(),
            lambda i: BEFORE[i].var(),
        ),
        (PAIRS.tolist(), lambda r: r[:, 0].var(), lambda i: BEFORE[i].var()),
        (AFTER.tolist(), lambda x: np.mean(2 * x), lambda i: 2 * AFTER[i].mean()),
        (TABLE.after, lambda x: x[0], lambda i: AFTER[i[0]]),
        (PAIRS.reshape(72, 2, 1), lambda x: x[:, 1].mean(), lambda i: AFTER[i].mean()),
    ],
)
def test_a_statistic_written_for_arrays(data, statistic, truth):
    assert_resamples(data, statistic, truth)


@pytest.mark.parametrize("kind", [np.array, pd.Series, pd.DataFrame])
def test_small_integers_do_not_overflow(kind):
    assert_resamples(
        kind(POUNDS), lambda x: np.mean(x * x), lambda i: np.mean(AFTER[i].round() ** 2)
    )


def test_each_sample_of_a_tuple_keeps_its_own_form():
    def statistic(x, s, d):
        return np.mean(2 * x) + s.var() + d["arm"].eq("FT").sum()

    result = bootstrap(([1, 2, 6], pd.Series([2, 4, 4, 6, 9]), TABLE), statistic, 9)
    assert result.estimate == 6 + 7 + 17


def spoil_table(d):
    d["after"] -= d.pop("before")
    return d["after"].mean()


def spoil_records(records):
    return np.mean([x.pop("after") - x.pop("before") for x in records])


@pytest.mark.parametrize(
    "data, statistic",
    [
        (TABLE.copy(), spoil_table),
        ({"before": BEFORE.copy(), "after": AFTER.copy()}, spoil_table),
        (TABLE.to_dict("records"), spoil_records),
    ],
)
def test_a_statistic_may_change_its_input(data, statistic):
    assert_resamples(data, statistic, lambda i: np.mean(AFTER[i] - BEFORE[i]))
    assert statistic(data) == pytest.approx(np.mean(AFTER - BEFORE))


# The index of a resample


@pytest.mark.parametrize("index", [range(72), DAYS, [f"p{99 - k}" for k in range(72)]])
@pytest.mark.parametrize(
    "statistic",
    [
        lambda d: d.loc[d[d.arm == "FT"].index, "after"].mean(),
        lambda d: (d.after[d.arm == "FT"] + 0 * d.before).mean(),
        lambda d: d.assign(mine=d.after[d.arm == "FT"]).mine.mean(),
        lambda d: d.drop(d.index[d.arm != "FT"]).after.mean(),
    ],
)
def test_a_row_drawn_twice_does_not_confuse_alignment(index, statistic):
    assert_resamples(TABLE.set_axis(index), statistic, family_mean)


@pytest.mark.parametrize(
    "data, statistic",
    [
        (TABLE.set_index("arm"), lambda d: d.loc["FT", "after"].mean()),
        (TABLE.set_index("arm").after, lambda s: s.groupby(level=0).mean().iloc[2]),
        (TABLE.after, lambda s: s.groupby(TABLE.arm).mean()["FT"]),
        (TABLE, lambda d: d.after[ARM[d.index] == "FT"].mean()),
    ],
)
def test_labels_stay_with_their_rows_if_the_statistic_reads_them(data, statistic):
    assert_resamples(data, statistic, family_mean)


# Several numbers


def test_a_line_through_the_cats_agrees_with_r():
    result = bootstrap(CATS, lambda d: np.polyfit(d.body_kg, d.heart_g, 1), 4000, rng=1)
    assert result.estimate == pytest.approx([4.3126787, -1.1840879])
    assert result.replicates.shape == (4000, 2)
    # From R's boot 1.3-28, with 100,000 resamples. Each margin is 4 standard errors.
    assert result.se == pytest.approx([0.4058, 1.1438], rel=4 / 8000**0.5)
    gaps = np.subtract(result.interval(), [[3.578, -3.602], [5.180, 0.912]])
    assert np.all(np.abs(gaps) < 4 * 0.055 * result.se)


@pytest.mark.parametrize("method", METHODS)
def test_each_number_gets_the_interval_that_it_would_get_alone(method):
    both = bootstrap(PAIRS, lambda r: tuple(r.mean(0)), 499, se=stats.sem, rng=1)
    alone = [bootstrap(x, np.mean, 499, se=stats.sem, rng=1) for x in PAIRS.T]
    lows, highs = both.interval(method)
    ends = [one.interval(method) for one in alone]
    np.testing.assert_allclose(np.column_stack([lows, highs]), ends)
    np.testing.assert_allclose(both.bias, [one.bias for one in alone])
    assert repr(both) == f"[0]: {alone[0]}\n[1]: {alone[1]}"


@pytest.mark.parametrize(
    "statistic, truth",
    [
        (
            lambda d: d.groupby("arm", sort=False).after.mean(),
            lambda i: np.take(arm_means(i), [1, 0, 2]),
        ),
        (
            lambda d: d.arm.value_counts(),
            lambda i: [sum(ARM[i] == a) for a in ("CBT", "Cont", "FT")],
        ),
    ],
)
def test_entries_are_matched_by_label(statistic, truth):
    assert_resamples(TABLE, statistic, truth)


def test_labels_are_matched_inside_a_table_or_a_tuple():
    def means(d):
        return d.groupby("arm", sort=False).mean()

    def truth(i):
        return np.array([PAIRS[i][ARM[i] == a].mean(0) for a in ("Cont", "CBT", "FT")])

    assert_resamples(TABLE, means, truth)
    assert_resamples(
        TABLE, lambda d: (means(d).before, means(d).after), lambda i: truth(i).T
    )


def test_se_is_matched_by_label_too():
    def interval(sort):
        result = bootstrap(
            TABLE,
            lambda d: d.groupby("arm").after.mean(),
            60,
            se=lambda d: d.groupby("arm", sort=sort).after.sem(),
            rng=1,
        )
        assert repr(result).startswith("CBT: 85.7 ± ")
        return result.interval("studentized", 0.5)

    np.testing.assert_array_equal(interval(False), interval(True))


@pytest.mark.parametrize(
    "statistic",
    [
        lambda s: s.value_counts(),
        lambda s: s.value_counts().head(1),
        lambda s: np.unique(s, return_counts=True)[1],
    ],
)
def test_entries_that_come_and_go_are_refused(statistic):
    with pytest.raises(ValueError, match="for a resample.*same ones every time"):
        bootstrap(pd.Series([*"aaabbc"]), statistic, rng=1)


def test_an_entry_that_never_varies_is_named():
    with pytest.warns(UserWarning, match=r"same value for entry \[1\]"):
        bootstrap(AFTER, lambda x: (x.mean(), len(x)), 99, rng=1)


# Clusters

WARD = np.repeat(np.arange(8), [1, 3, 5, 7, 9, 12, 15, 20])[np.arange(72) * 5 % 72]


@pytest.mark.parametrize(
    "labels",
    [
        WARD,
        [f"ward {9 - k}" for k in WARD],
        pd.Series(DAYS[WARD], index=DAYS),
        pd.Categorical(WARD),
        [(k // 2, "ab"[k % 2]) for k in WARD],
        [k if k % 2 else str(k + 1) for k in WARD.tolist()],  # both 1 and "1"
    ],
)
def test_clusters_agree_with_scipy_on_the_groups_totals(labels):
    def pooled(totals, sizes, axis):
        return totals.sum(axis) / sizes.sum(axis)

    order = pd.unique(WARD)
    groups = np.bincount(WARD, AFTER)[order], np.bincount(WARD)[order]
    theirs = stats.bootstrap(
        groups, pooled, n_resamples=1999, paired=True, confidence_level=0.8, rng=1
    )
    ours = bootstrap(AFTER, np.mean, 1999, clusters=labels, rng=1)
    assert ours.replicates == pytest.approx(theirs.bootstrap_distribution)
    assert ours.interval(level=0.8) == pytest.approx(
        tuple(theirs.confidence_interval), abs=0.02 * ours.se
    )


def test_the_jackknife_leaves_out_whole_clusters():
    sizes = []

    def mean(d):
        sizes.append(len(d["weight_after"]))
        return d["weight_after"].mean()

    result = bootstrap(COLUMNS, mean, 999, clusters=WARD, rng=1)
    result.interval(level=0.8)
    assert sorted(sizes[-8:]) == sorted(72 - np.bincount(WARD))


def test_a_cluster_drawn_twice_keeps_its_label():
    result = bootstrap(WARD, lambda w: len(set(w)), 2000, clusters=WARD, rng=1)
    assert result.replicates.mean() == pytest.approx(
        8 * (1 - (7 / 8) ** 8), abs=4 * result.se / 2000**0.5
    )


def test_each_sample_may_have_its_own_clusters():
    def gap(x, y):
        return x.mean() - y.mean()

    x, y = AFTER[:12], BEFORE[:9]
    labels = (np.repeat(range(12), 3), None)
    tripled = bootstrap((x.repeat(3), y), gap, 500, clusters=labels, rng=1)
    assert tripled.interval() == pytest.approx(
        bootstrap((x, y), gap, 500, rng=1).interval()
    )


@pytest.mark.parametrize(
    "data, labels, message",
    [
        (TABLE, "arm", "pass the column itself"),
        (AFTER, WARD[1:], "one label for each of the 72"),
        (AFTER, [0] * 72, "only one label"),
        (AFTER, GAPPY, "missing label"),
        (AFTER, pd.array(GAPPY), "missing label"),
        (AFTER, [None, *WARD[1:]], "missing label"),
        ((BEFORE, AFTER), WARD, "labels of each"),
    ],
)
def test_bad_clusters(data, labels, message):
    with pytest.raises(ValueError, match=message):
        bootstrap(data, np.mean, clusters=labels)


# Mistakes are named


@pytest.mark.parametrize("kind", [list, np.array, lambda g: [g[0][:30], *g[1:]]])
def test_groups_in_a_list_warn(kind):
    groups = kind(np.random.default_rng(0).normal(size=(3, 40)))
    with pytest.warns(UserWarning, match="read as 3 cases.*pass a tuple") as caught:
        bootstrap(groups, lambda g: g[0].mean() - g[2].mean(), 99, rng=1)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "data, statistic",
    [
        ((BEFORE, AFTER), lambda a, b: np.mean(b - a)),
        ((TABLE.before, TABLE.after), lambda a, b: np.mean(b - a)),
        ((TABLE.before, TABLE.after), lambda a, b: a.corr(b)),
        ((AFTER[:9], BEFORE, AFTER), lambda c, a, b: np.mean(b - a) - c.mean()),
    ],
)
def test_bca_refuses_pairs_in_a_tuple(data, statistic):
    with pytest.raises(ValueError, match="Pairs go in one table"):
        bootstrap(data, statistic, 99, rng=1).interval()


def test_a_failure_is_put_down_to_its_resample():
    def slope(x):
        return np.linalg.solve([[len(x), x.sum()], [x.sum(), x @ x]], [1, 2])[1]

    with pytest.raises(ValueError, match="failed on a resample.*Singular") as caught:
        bootstrap([0, 0, 0, 1], slope, rng=1)
    assert isinstance(caught.value.__cause__, np.linalg.LinAlgError)


@pytest.mark.parametrize(
    "data, change, error, message",
    [
        (
            TABLE,
            {"statistic": lambda d: d["aftre"].mean()},
            TypeError,
            "KeyError: 'aftre'",
        ),
        (TABLE, {"statistic": lambda d: d.arm.max()}, TypeError, "returned a str"),
        ({"x": BEFORE, "y": AFTER[1:]}, {}, ValueError, "one length"),
        (
            TABLE.assign(x=GAPPY),
            {"statistic": lambda d: np.median(d.x)},
            ValueError,
            "nan for the data.*missing value",
        ),
        (set(AFTER), {}, TypeError, "not a set"),
        (PAIRS, {"se": stats.sem}, ValueError, "one number for each"),
    ],
)
def test_other_mistakes(data, change, error, message):
    with pytest.raises(error, match=message):
        bootstrap(data, **{"statistic": np.mean} | change)


# The short cuts for a mean and a median


@pytest.mark.filterwarnings("ignore:All jackknife", "ignore:.*too few")
@pytest.mark.parametrize("n", [2, 3, 4, 5, 10, 11, 71, 72])
@pytest.mark.parametrize("data", [AFTER, AFTER.round(-1) + np.arange(72) % 2])
@pytest.mark.parametrize(
    "fast, plain", [(np.mean, statistics.fmean), (np.median, statistics.median)]
)
def test_short_cuts_change_nothing(n, data, fast, plain):
    x = data[:n]
    ours, slow = (bootstrap(x, f, 199, rng=1) for f in (fast, plain))
    assert ours.replicates == pytest.approx(slow.replicates, rel=1e-13)
    assert ours.interval() == pytest.approx(slow.interval(), rel=1e-11)
    left_out = sorted(plain(np.delete(x, i)) for i in range(n))
    assert np.sort(ours._jackknives[0]) == pytest.approx(left_out, rel=1e-13)
