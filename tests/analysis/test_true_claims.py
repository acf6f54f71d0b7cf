"""Claims that a report must not make, each on a small sweep whose truth is known."""

import math
import re

import pytest
from samples import night
from studies import opening, page_text, run, said, study_of, sweep

from sdipt.analysis import table
from sdipt.analysis.report.alarms import alarms
from sdipt.analysis.report.figures import draw_figures
from sdipt.analysis.tables import TABLES


@pytest.fixture
def url(tmp_path):
    return str(tmp_path / "results.db")


def row_of(name, url, **keywords):
    [row] = table(name, url=url, **keywords).to_dict("records")
    return row


def only_the_smallest(i, n):
    """``exhaustive`` is the slowest where it runs, but its mean time over its own runs is the least."""
    enumerated = run("exhaustive", 3e-3 if n == 16 else "skipped")
    return [enumerated, run("core", n * 1e-4), run("greedy", n * 1e-5, 990)]


def test_quality_is_set_against_time_on_the_same_questions(url):
    sweep(url, only_the_smallest, 10, (16, 1000, 4000))
    rows = table("quality-time", url=url).set_index("solver")
    assert rows.loc["exhaustive", ["mean_error", "mean_seconds"]].isna().all()
    assert "too few" in rows.note["exhaustive"]
    assert list(rows.loc["greedy", ["mean_error", "mean_seconds", "gap_instances"]]) == pytest.approx(
        [0.01, 0.01672, 30]
    )
    against = table("overview", url=url).set_index("solver").loc["exhaustive"]
    assert [against.ratio, against.ratio_instances, against.left_out] == [
        pytest.approx(3 / 1.6),
        10,
        "exhaustive: 20 skipped",
    ]


def test_one_timeout_takes_its_question_from_every_solvers_mean(url):
    sweep(
        url, lambda i, n: [run("core", "timeout" if i == 0 else 2), run("greedy", 1 if i else 40, 900 if i else 1)], 5
    )
    rows = table("quality-time", url=url)
    assert rows[["solver", "runs", "mean_seconds"]].to_numpy().tolist() == [["core", 4, 2], ["greedy", 4, 1]]


def test_a_refusal_is_no_bad_answer_and_no_lost_race(url):
    sweep(url, only_the_smallest, 10, (16, 1000, 4000))
    quality = row_of("head-to-head-quality", url, pair=("greedy", "exhaustive"))
    assert [quality[key] for key in ("better", "cases", "instances", "left_out")] == [
        "exhaustive",
        10,
        10,
        "exhaustive: 20 skipped",
    ]
    assert quality["gap_difference"] == pytest.approx(0.01)
    assert row_of("head-to-head", url, pair=("greedy", "exhaustive"))["cases"] == 10


def test_the_closest_solver_is_judged_where_both_answered_and_a_tie_names_both(url):
    def runs(i, n):
        tied = [run("greedy", 1, 900), run("fptas", 2, 900, params={"epsilon": 0.2}), run("core", 1)]
        return [*tied, run("fptas-scaling", 3 if n == 16 else "skipped", 990, params={"epsilon": 0.2})]

    sweep(url, runs, 12, (16, 1000))
    winners = row_of("winners", url)
    assert winners["closest_approximate"] == "fptas-scaling"
    assert "fptas-scaling answered on 12 of 24 instances" in winners["note"]
    sweep(url, lambda i, n: runs(i, n)[:3], 12)
    winners = row_of("winners", url)
    assert set(winners["closest_approximate"].split(" and ")) == {"greedy", "fptas"}
    assert "closest approximate: a tie" in winners["note"]


def test_a_timeout_loses_the_race_and_is_never_shown_as_a_time_or_a_gap(url, cli, tmp_path):
    sweep(url, lambda i, n: [run("mine", 0.5 if i < 4 else "timeout", 900), run("greedy", 1)], limit=50)
    duel = row_of("head-to-head", url)
    assert [duel[key] for key in ("wins", "losses", "faster", "ratio", "ratio_instances")] == [4, 16, "greedy", 0.5, 4]
    assert duel["left_out"] == "mine: 16 timeout"
    assert row_of("head-to-head-quality", url)["gap_difference"] == pytest.approx(0.1)
    for name in set(TABLES) - {"results"}:
        figures = table(name, url=url).filter(regex="seconds|gap|error").drop(columns="par2_seconds", errors="ignore")
        figures = figures.drop(columns="gap_instances", errors="ignore").astype(float)
        assert not ((figures > 1) & (figures < math.inf)).any(axis=None), name
        assert not (figures.filter(regex="gap|error") > 0.11).any(axis=None), name
    assert said(url)[0] == (
        "greedy solves more questions than mine on sdipt-ue-h (20 instances); some runs of mine (16 timeout) "
        "are unsolved."
    )
    cli("report", "--db", url)
    text = page_text(tmp_path / "report.html")
    assert "PAR2 (penalised score)" in text
    assert re.findall(r"\w+ 100 s|:100[,}]", text.replace('"n":100', "")) == ["charges 100 s"]


def test_a_solver_that_refuses_most_questions_is_not_said_to_solve_more_of_all(url):
    sweep(url, lambda i, n: [run("mine", 1 if i < 8 else "skipped"), run("greedy", "timeout" if i < 8 else 1)], 30)
    assert said(url)[0].startswith(
        "mine solves more questions than greedy on sdipt-ue-h, of those that neither refused"
    )


def test_an_answer_that_was_cut_off_counts_for_quality_and_loses_the_race(url):
    sweep(url, lambda i, n: [run("mine", "cut off", 1000), run("greedy", 1, 900)])
    assert (row_of("head-to-head-quality", url)["better"], row_of("head-to-head", url)["faster"]) == ("mine", "greedy")
    assert row_of("winners", url)["closest_approximate"] == "mine"
    assert table("quality-time", url=url).set_index("solver").mean_error.to_dict() == {"mine": 0, "greedy": 0.1}
    sweep(url, lambda i, n: [run("mine", "cut off", 1000), run("greedy", 1, 900), run("core", 2)])
    assert said(url)[1].startswith("mine gives better answers than greedy")


def test_a_solver_is_counted_only_on_the_problems_that_it_ran(url):
    def runs(i, n):
        easy = [
            run(s, t, problem=p)
            for s, t in (("selection", 1), ("sort", 2))
            for p in ("sdipt-ue-uh", "sdipt-un-u", "mcsdipt-un-u")
        ]
        return [*easy, run("core", 1), run("dp", 4), run("core", 1, problem="sdipt-un")]

    sweep(url, runs)
    assert said(url) == [
        "Of the exact solvers, selection is the fastest on all 3 problems that it ran, 2.00 times as fast as sort "
        "(20 instances each); core is the fastest on sdipt-ue-h, 4.00 times as fast as dp (20 instances)."
    ]


def test_auto_is_no_rival_of_the_solver_that_it_calls(url, cli, tmp_path):
    sweep(url, lambda i, n: [run("auto", 0.8), run("core", 1), run("dp", 3)])
    duel = row_of("head-to-head", url, pair=("auto", "core"))
    assert [duel[key] for key in ("wins", "ties", "losses", "faster", "note")] == [
        0,
        20,
        0,
        "neither",
        "the same solver",
    ]
    assert not table("head-to-head-where", url=url, pair=("auto", "core"))[["wins", "losses"]].any(axis=None)
    ranks = table("ranking", url=url).set_index("solver")
    assert (ranks["rank"].to_dict(), ranks.fastest["core"]) == ({"auto": 1, "core": 1, "dp": 2}, 1)
    assert [row_of("winners", url)[key] for key in ("fastest_exact", "lead")] == ["core", pytest.approx(3)]
    cli("report", "--db", url)
    assert not re.search(r'>auto<|"auto"', page_text(tmp_path / "report.html").replace("<code>auto", ""))
    sweep(url, lambda i, n: [run("auto", 0.5, params={"time_limit": 1}), run("core", 1)])
    assert row_of("winners", url)["fastest_exact"] == "auto"
    sweep(url, lambda i, n: [run("auto", 0.5), run("core", 1)])
    assert (len(table("head-to-head-runs", url=url)), said(url)) == (20, [])


@pytest.mark.parametrize(("problem", "best", "found"), [("mcsdipt-un", 9, 11), ("sdipt-un", 9, 7)])
def test_a_run_has_one_gap_everywhere(url, problem, best, found):
    def runs(i, n):
        return [run("core", 1, best, problem), *(run("mine", 2, found, problem, trial) for trial in (0, 1))]

    sweep(url, runs, 1)
    quality = table("quality", url=url).query("measure != 'distance'")
    gaps = [
        *table("worst", url=url).gap,
        *table("head-to-head-runs", url=url).first_gap,
        *table("trials", url=url).worst_gap,
        table("quality-time", url=url).worst_error.max(),
        table("overview", url=url).worst_gap.max(),
        row_of("head-to-head-quality", url)["gap_difference"],
        abs(quality.worst.item() - 1),
    ]
    assert gaps == pytest.approx([2 / 9] * 9)
    assert "22.2% for mine" in opening(url)


def test_where_the_best_is_zero_any_other_answer_has_an_infinite_gap(url):
    sweep(url, lambda i, n: [run(s, 1, cost, "mcsdipt-un") for s, cost in (("core", 0), ("a", 3), ("b", 5), ("c", 0))])
    assert table("overview", url=url).set_index("solver").worst_gap.to_dict() == {
        "core": 0,
        "c": 0,
        "a": math.inf,
        "b": math.inf,
    }
    assert row_of("head-to-head-quality", url, pair=("b", "a"))["better"] == "a"
    assert "∞ for a" in opening(url)


def test_answers_that_differ_in_their_last_digit_do_not_tie(url):
    sweep(url, lambda i, n: [run("a", 1, 2**60 + 1), run("b", 1, 2**60)])
    assert row_of("head-to-head-quality", url)["better"] == "a"


@pytest.mark.parametrize(("count", "fitted", "told"), [(2, False, False), (3, True, False), (4, True, True)])
def test_a_fit_needs_three_sizes_and_a_finding_four_with_its_interval(url, count, fitted, told):
    def runs(i, n):
        return [
            run("dp", n**power * (1 + i / 9) / 1e6, problem=p) for p, power in (("sdipt-un", 2), ("mcsdipt-un", 1.2))
        ]

    sweep(url, runs, 3, (100, 200, 400, 800)[:count])
    fits = table("exponents", url=url).set_index("problem")
    assert fits.exponent.notna().all() == fitted
    sentence = (
        "On sdipt-un, the time of dp grows as n to the power 2.00, the steepest of the 2 fits to 4 sizes or more (95% "
        "interval 1.93 to 2.07; 4 sizes from 100 to 800 edges, 12 instances)."
    )
    assert said(url) == [sentence] * told


@pytest.mark.parametrize("budgets", [(0.5,), (0.1, 0.2, 0.4)])
def test_growth_with_k_is_shown_only_where_k_varies_on_one_instance(url, budgets):
    def runs(i, n):
        return [run("dp", n * n * b / 1e3, budget=str(b), limit_value=n * b, work=9) for b in budgets]

    sweep(url, runs, 2, (100, 200, 400))
    with study_of(url) as study:
        shown = [len(study["dp-budget"]), len(draw_figures(study)["dp-budget"])]
        fits = study["exponents"].query("against == 'K'").exponent
    assert (all(shown), any(shown), list(fits)) == (
        (True, True, [pytest.approx(1)]) if len(budgets) > 1 else (False, False, [])
    )


def with_outlier(other):
    def runs(i, n):
        scheme = run("fptas", other, params={"epsilon": 0.1})
        return [run("greedy", 1e5 if i == 0 else 1), scheme, run("core", 1e6)]

    return runs


def test_an_outlier_makes_no_cheapest_solver_and_no_winner(url):
    sweep(url, with_outlier(2))
    assert [row_of("cheapest", url)[key] for key in ("cheapest", "median_seconds")] == ["greedy", 1]
    sweep(url, with_outlier(0.99))
    assert set(row_of("cheapest", url)["cheapest"].split(" and ")) == {"greedy", "fptas(epsilon=0.1)"}
    assert set(row_of("winners", url)["fastest_approximate"].split(" and ")) == {"greedy", "fptas"}
    assert row_of("head-to-head", url, pair=("greedy", "fptas"))["faster"] == "neither"
    assert list(table("ranking", url=url).query("kind == 'approximate'")["rank"]) == [1, 1]


def test_the_worst_gap_is_called_the_worst_seen(url):
    sweep(url, lambda i, n: [run("greedy", 1)])
    assert said(url) == [
        "The optimum of some questions is not proved, so add an exact solver to learn how good the answers are "
        "(20 instances)."
    ]
    sweep(url, lambda i, n: [run("core", 1), run("greedy", 1, 1000 - 10 * i)])
    assert "On sdipt-ue-h, the worst gap seen to the proven optimum is 19.0% for greedy (20 instances)." in said(url)
    assert "at most" not in opening(url)


def test_four_wins_and_ten_ties_have_the_exact_p_value(url):
    sweep(url, lambda i, n: [run("a", 1, 1000), run("b", 1, 900 if i < 4 else 1000)], 14)
    row = row_of("head-to-head-quality", url)
    assert [row[key] for key in ("wins", "ties", "p", "better", "note")] == [
        4,
        10,
        0.125,
        "neither",
        "too few instances differ",
    ]


def test_an_exact_solver_that_beats_greedy_is_a_finding(url):
    problems = {"sdipt-ue-h": 2, "mcsdipt-ue-h": 3, "sdipt-un": 4, "mcsdipt-un": 0.5}
    sweep(
        url,
        lambda i, n: [run(s, t, problem=p) for p, slow in problems.items() for s, t in (("core", 1), ("greedy", slow))],
    )
    assert said(url)[0] == (
        "The exact solver core is 2.00 to 4.00 times as fast as greedy on 3 of the 4 problems that both ran (20 "
        "instances each); greedy is 2.00 times as fast as core on mcsdipt-un (20 instances)."
    )


def test_too_little_data_says_so_and_names_no_winner(url):
    sweep(url, lambda i, n: [run("core", 1), run("dp", 9)], 3)
    assert [row_of("winners", url)[key] for key in ("fastest_exact", "note")] == [
        "core and dp",
        "fastest exact: too few instances",
    ]
    assert table("ranking", url=url)[["rank", "note"]].to_numpy().tolist() == [
        [n, "too few instances to test this order"] for n in (1, 2)
    ]
    assert "too few instances to tell which of core and dp is the fastest" in said(url)[0]


@pytest.mark.parametrize("status", ["skipped", "crashed"])
def test_a_solver_that_answered_nothing_is_not_ranked(url, status):
    sweep(url, lambda i, n: [run("core", 1), run("dp", status)])
    assert table("ranking", url=url).set_index("solver")["rank"].isna().to_dict() == {"core": False, "dp": True}


def test_a_lead_that_only_the_correction_removes_is_not_called_no_difference(url):
    def runs(i, n):
        others = [run(name, 1) for name in ("fptas", "fptas-scaling", "core")]
        return [run("mine", math.exp((i + 1) / 10 * (1 if i < 9 else -1))), run("greedy", 1), *others]

    sweep(url, runs)
    row = row_of("head-to-head", url, pair=("mine", "greedy"))
    assert (row["p"] < 0.05 < row["p_corrected"], row["faster"]) == (True, "neither")
    assert "does not survive the correction for many tests" in said(url, pair=("mine", "greedy"))[0]


def test_a_crossover_is_not_called_a_tie(url):
    sweep(url, lambda i, n: [run("mine", n / 100 * (1 + i / 99)), run("greedy", 1 + i / 99)], 10, (25, 100, 400))
    assert said(url)[0] == (
        "On sdipt-ue-h, mine is 4.00 times as fast as greedy at 25 edges (10 instances), but greedy is 4.00 times as "
        "fast at 400 edges (10 instances)."
    )
    assert row_of("head-to-head", url)["note"] == "it depends on the size"


def test_a_finding_on_tuning_names_the_winning_values(url):
    settings = {1: (3, 900), 2: (1, 950), 3: (2, 1000)}
    sweep(url, lambda i, n: [run("mine", *figures, params={"depth": d, "same": 0}) for d, figures in settings.items()])
    assert said(url)[0] == (
        "Of the 3 settings of mine on sdipt-ue-h, depth=2 is the fastest, 2.00 times as fast as the next, and depth=3 "
        "gives the best answers (20 instances)."
    )
    assert row_of("head-to-head", url, pair=("mine(depth=2)", "mine(depth=3, same=0)"))["ratio"] == pytest.approx(0.5)


def test_two_ratios_stand_in_the_order_of_their_problems(url):
    slow = {"sdipt-ue-h": 9, "mcsdipt-ue-h": 2}
    sweep(url, lambda i, n: [run(s, t, problem=p) for p in slow for s, t in (("core", 1), ("dp", slow[p]))])
    assert "on sdipt-ue-h and mcsdipt-ue-h, 9.00 and 2.00 times as fast as dp" in said(url)[0]


def test_a_solver_that_mostly_fails_does_not_lead_in_quality_by_tying_on_the_rest(url):
    sweep(url, lambda i, n: [run("mine", "crashed" if k == 9 and i > 5 else 1, params={"k": k}) for k in (1, 2, 9)])
    assert set(row_of("tuning", url)["closest"].split(" and ")) == {"k=1", "k=2"}


def test_one_unfair_time_takes_no_case_from_the_rivals_or_the_virtual_best(url):
    def runs(i, n):
        noticed = run("memo", 1e-3 if i == 0 else 3, remembered=i == 0)
        return [noticed, run("greedy", 1), run("picky", "skipped" if i < 9 else 2)]

    sweep(url, runs)
    counts = table("solved", url=url).set_index("solver")[["cases", "solved", "par2_seconds"]]
    assert counts.loc[["virtual best", "greedy", "memo"]].to_numpy().tolist() == [[20, 20, 1], [20, 20, 1], [19, 19, 3]]


@pytest.mark.parametrize("code", ["old", "new"])
def test_a_change_in_the_history_has_its_size_and_says_if_no_code_changed(url, code):
    for seed in range(6):
        night(url, seed, {"dp": 2 if seed > 2 else 1}, identity={"code": {"solver dp": code if seed > 2 else "old"}})
    sentence = said(url)[0 if code == "new" else -1]
    assert re.match(r"With sweep 4 \(v\), some cases of dp began to take (1\.9|2\.0)", sentence)
    assert ("no code changed" in sentence) == (code == "old")


def test_alarms_are_for_wrong_answers_broken_guarantees_and_an_unfinished_sweep(url):
    sweep(
        url, lambda i, n: [run("core", 1), run("greedy", 1, 400), run("mine", "wrong")], 2, state="stopped", planned=9
    )
    with study_of(url) as study:
        assert [alarm.text for alarm in alarms(study)] == [
            "2 answers from mine proved wrong.",
            "A guarantee is broken: greedy, in 2 runs.",
            "The sweep is unfinished: it has 6 of its 9 runs.",
        ]


def test_an_instances_own_limit_is_an_empty_budget_in_every_table(url):
    sweep(url, lambda i, n: [run("core", 1, budget="own"), run("greedy", 1, 400, budget="own")], 2)
    tables = {name: table(name, url=url) for name in TABLES}
    budgets = {name: rows.budget for name, rows in tables.items() if "budget" in rows and len(rows)}
    assert {name: (len(found), found.count()) for name, found in budgets.items()} == dict.fromkeys(
        ["worst", "broken", "head-to-head-runs"], (2, 0)
    )
    assert list(tables["head-to-head-where"].query("by == 'budget'")["where"]) == [""]
