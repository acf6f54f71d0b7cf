"""Every number in the findings of ``make run``, worked out again from the ``results`` view in plain SQL.

Which findings there are depends on the times, so each is matched against the forms that it can take. One that has no
form here, or a number that no form takes, fails the test.
"""

import html
import math
import re
import sqlite3
from contextlib import closing

from scipy import stats
from support import sdipt_command

from sdipt.analysis import table

NAME, NUMBER = r"[a-z][\w-]*(?:\(epsilon=[\d.]+\))?", r"\d[\d,]*(?:\.\d+)?"
SPAN, PROBLEM = f"{NUMBER}(?: (?:to|and) {NUMBER})?", r"(?:mc)?sdipt-[\w-]+"
WHERE = rf" on (?P<where>{PROBLEM}(?: and {PROBLEM})?|(?:all|\d+ of the) \d+ problems that \w+ ran)"
BEHIND = rf" \((?P<instances>{SPAN}) instances(?: each)?\)"
RUNS = """
CREATE TEMP TABLE answers AS
SELECT solver || coalesce('(epsilon=' || json_extract(solver_params, '$.epsilon') || ')', '') AS title,
       solver, problem, instance, generator || ' / ' || weights AS shape, n, budget_fraction, objective, sense,
       CASE WHEN min(solver_seconds) OVER question = 0 THEN 1 ELSE solver_seconds END AS seconds,
       CASE WHEN sense = 'min' THEN min(objective) OVER question ELSE max(objective) OVER question END AS best,
       max(status = 'optimal') OVER question AS proved
FROM results WHERE status IN ('optimal', 'feasible')
WINDOW question AS (PARTITION BY instance, problem, budget_fraction)
"""
RATIOS = """
SELECT problem, exp(avg(log_ratio)), count(*) FROM (
    SELECT a.problem, avg(ln(b.seconds / a.seconds)) AS log_ratio
    FROM answers a JOIN answers b USING (instance, problem, budget_fraction)
    WHERE a.title = ? AND b.title = ? AND {} GROUP BY a.problem, instance
) GROUP BY problem
"""
FIT = """
WITH points AS (
    SELECT shape, n, ln(n) AS x, avg(ln(seconds)) AS y FROM answers
    WHERE title = ? AND problem = ? AND n BETWEEN ? AND ? GROUP BY instance
), centred AS (
    SELECT shape, n, x - avg(x) OVER own AS x, y - avg(y) OVER own AS y FROM points WINDOW own AS (PARTITION BY shape)
)
SELECT sum(x * y) / sum(x * x), (sum(y * y) - sum(x * y) * sum(x * y) / sum(x * x)) / sum(x * x),
       count(*), count(DISTINCT shape), count(DISTINCT n) FROM centred
"""


def agrees(text, values):
    """Tell whether a number, or a span, is that of some values to the digits that it shows."""
    ends = [re.split(" to | and ", text)[at].replace(",", "") for at in (0, -1)]
    true = values if " and " in text else (min(values), max(values))
    return all(
        abs(float(end) - x) <= 0.5001 / 10 ** len(end.partition(".")[2]) for end, x in zip(ends, true, strict=True)
    )


class Checker:
    def __init__(self, file, connection):
        self.file, self.rows = file, lambda *query: connection.execute(*query).fetchall()
        connection.create_function("ln", 1, math.log)
        connection.create_function("exp", 1, math.exp)
        connection.execute(RUNS)

    def ratios(self, faster, slower, condition="1"):
        """Give for each problem the ratio of two solvers' times, and its instances."""
        return {problem: rest for problem, *rest in self.rows(RATIOS.format(condition), (faster, slower))}

    def problems(self, where, every, holds):
        """Give those that are named, or else those on which the claim holds most clearly, checking their number."""
        if named := re.findall(PROBLEM, where):
            return named
        numbers = [int(number) for number in re.findall(r"\d+", where)]
        assert numbers[-1] == len(every)
        return sorted(every, key=holds, reverse=True)[: numbers[0]]

    def faster(self, found):
        ratios = self.ratios(found["one"], found["other"])
        problems = self.problems(found["where"], ratios, lambda problem: ratios[problem][0])
        times, instances = zip(*map(ratios.get, problems), strict=True)
        assert (agrees(found["times"], times), agrees(found["instances"], instances), min(times) > 1.05) == (True,) * 3

    def undecided(self, found):
        ratios = self.ratios(found["one"], found["other"])
        problems = self.problems(found["where"], ratios, lambda problem: -abs(math.log(ratios[problem][0])))
        assert agrees(found["instances"], [ratios[problem][1] for problem in problems])

    def gaps(self, found):
        query = """SELECT 100.0 * max(CASE WHEN objective = best THEN 0 ELSE abs(objective - best) * 1.0 / best END),
                   count(DISTINCT instance), min(proved) FROM answers WHERE title = ? AND problem = ?"""
        for gap, title in re.findall(f"({NUMBER})% for ({NAME})", found["gaps"]):
            [(worst, instances, proved)] = self.rows(query, (title, found["problem"]))
            assert (agrees(gap, [worst]), agrees(found["instances"], [instances]), proved) == (True, True, 1)

    def reversal(self, found):
        for side, pair in (("one", ("one", "other")), ("other", ("other", "one"))):
            word, level = re.fullmatch(r"(up to|at|from|on) (.*)", found[f"{side}_place"]).groups()
            if word == "on":
                shape = found["one_place"].removeprefix("on ")
                condition = f"a.shape {'=' if side == 'one' else '!='} '{shape}'"
            else:
                column, sign = "n" if "edges" in level else "budget_fraction", {"up to": "<=", "at": "=", "from": ">="}
                condition = f"a.{column} {sign[word]} {re.search(NUMBER, level)[0].replace(',', '')}"
            times, instances = self.ratios(*map(found.get, pair), condition)[found["problem"]]
            assert (agrees(found[f"{side}_times"], [times]), agrees(found[f"{side}_instances"], [instances])) == (
                True,
            ) * 2

    def growth(self, found):
        sizes = [int(found[end].replace(",", "")) for end in ("first", "last")]
        [(slope, spread, instances, shapes, count)] = self.rows(FIT, (found["one"], found["problem"], *sizes))
        half = stats.t.ppf(0.975, instances - shapes - 1) * math.sqrt(spread / (instances - shapes - 1))
        assert (agrees(found["power"], [slope]), agrees(found["interval"], [slope - half, slope + half])) == (
            True,
            True,
        )
        assert (int(found["sizes"]), int(found["instances"]), count >= 4) == (count, instances, True)
        fits = table("exponents", url=self.file).query("against == 'n' and sizes >= 4 and solver != 'auto'")
        assert int(found["fits"] or 1) == len(fits)

    def tuning(self, found):
        query = "SELECT title, problem, count(DISTINCT instance) FROM answers WHERE solver = ? GROUP BY 1, 2"
        titles, every, instances = map(set, zip(*self.rows(query, (found["one"],)), strict=True))
        assert (int(found["settings"]), agrees(found["instances"], instances)) == (len(titles), True)
        fastest, closest = (
            {f"{found['one']}({v})" for v in re.findall(r"epsilon=[\d.]+\d", found[part])}
            for part in ("speed", "quality")
        )
        others = titles - fastest if fastest else ()
        leads = {p: min((max(self.ratios(a, b)[p][0] for a in fastest) for b in others), default=9) for p in every}
        problems = self.problems(found["where"], every, leads.get)
        assert min(map(leads.get, problems)) > 1
        if lead := re.search(f"({SPAN}) times", found["speed"]):  # each end is the lead on some problem
            assert all(any(agrees(end, [leads[p]]) for p in every) for end in re.split(" to | and ", lead[1]))
        query = """SELECT title FROM answers WHERE solver = ? AND problem = ?
                   GROUP BY 1 ORDER BY avg(abs(objective - best) * 1.0 / best)"""
        assert all(self.rows(query, (found["one"], problem))[0][0] in (closest or titles) for problem in problems)


def side(name, rival=""):
    behind = rf"(?P<{name}_place>[^(]+) \((?P<{name}_instances>\d+) instances\)"
    return f"(?P<{name}_times>{NUMBER}) times as fast{rival} {behind}"


ONE, OTHER, TIMES = f"(?P<one>{NAME})", f"(?P<other>{NAME})", f"(?P<times>{SPAN}) times as fast as"
FORMS = [
    (f"{ONE} is the fastest{WHERE}, {TIMES} {OTHER}{BEHIND}", Checker.faster),
    (f"{ONE} is {TIMES} {OTHER}{WHERE}{BEHIND}", Checker.faster),
    (f"no difference in speed between {ONE} and {OTHER} is shown{WHERE}{BEHIND}", Checker.undecided),
    (f"the difference in speed between {ONE} and {OTHER}{WHERE} does not survive [a-z ]+?{BEHIND}", Checker.undecided),
    (f"neither {ONE} nor {OTHER} is faster throughout{WHERE}{BEHIND}", Checker.undecided),
    (
        f"On (?P<problem>{PROBLEM}), where gaps are largest, the worst gap seen to the proven optimum is "
        f"(?P<gaps>(?:{NUMBER}% for {NAME}(?:, | and )?)+){BEHIND}",
        Checker.gaps,
    ),
    (
        f"On (?P<problem>{PROBLEM}), {ONE} is {side('one', f' as {OTHER}')}, but {NAME} is {side('other')}",
        Checker.reversal,
    ),
    (
        rf"On (?P<problem>{PROBLEM}), the time of {ONE} grows as n to the power (?P<power>{NUMBER})(?:, the steepest "
        rf"of the (?P<fits>\d+) fits to 4 sizes or more)? \(95% interval (?P<interval>{SPAN}); (?P<sizes>\d+) sizes "
        rf"from (?P<first>{NUMBER}) to (?P<last>{NUMBER}) edges, (?P<instances>\d+) instances\)(?:; a power below 1)?",
        Checker.growth,
    ),
    (
        rf"Of the (?P<settings>\d+) settings of {ONE}{WHERE}, (?P<speed>.*), and (?P<quality>[^(]*){BEHIND}",
        Checker.tuning,
    ),
]


def test_every_number_in_the_findings_of_the_tour_follows_from_the_results_view(tmp_path):
    done = sdipt_command("run", "experiment=tour", "report=report.html", cwd=tmp_path)
    file, page = str(tmp_path / "results.db"), (tmp_path / "report.html").read_text()
    findings = re.findall(r"<li>(.*?) <a ", re.search(r'<section id="findings">.*?</section>', page, re.DOTALL)[0])
    assert (4 <= len(findings) <= 5, "trivial" in done.stderr) == (True, False)
    with closing(sqlite3.connect(file)) as connection:
        checker = Checker(file, connection)
        for sentence in map(html.unescape, findings):
            print(sentence)
            for form, check in FORMS:
                for found in re.finditer(form, sentence):
                    check(checker, found.groupdict())
                    sentence = sentence.replace(found[0], "")
            assert not re.search(r"\d", sentence)
