"""What stands above the findings: the alarms that a reader must not miss, and a summary of what ran."""

from collections.abc import Iterator

from sdipt.analysis.clocks import OWN_CALL
from sdipt.analysis.formatting import counted, in_words, size
from sdipt.analysis.regressions.summaries import headline
from sdipt.analysis.report.origins import unlike_conditions
from sdipt.analysis.report.phrases import Sentence
from sdipt.analysis.runs import of_own_problem
from sdipt.analysis.studies.head_to_head import UNDECIDED
from sdipt.analysis.tables import Study
from sdipt.storage.records import UNJUDGED
from sdipt.storage.sweeps import status_counts
from sdipt.storage.trivial import trivial_warning

_OVERHEADS = {
    "command": (
        "the cost of starting a program and reading its input",
        "Plug it in as a library or a server, or use instances that take it longer to solve.",
    ),
    "server": (
        "the cost of reaching a server",
        "Plug it in as a library, or use instances that take it longer to solve.",
    ),
}


def alarms(study: Study) -> Iterator[Sentence]:
    """Give what makes the results wrong or incomplete."""
    failures, spoken = study["failures"], study.spoken
    if len(wrong := failures[failures["status"] == "wrong"]):
        names = in_words(wrong["solver"].map(spoken).unique())
        yield Sentence(f"{counted(wrong['runs'].sum(), 'answer')} from {names} proved wrong.", "failures")
    if len(unjudged := study.selection.unjudged):
        yield Sentence(
            f"The code of the problem {in_words(unjudged['problem'].unique())} failed in "
            f"{counted(len(unjudged), 'run')}. No solver is blamed, and they are left out of every comparison.",
            "failures",
        )
    if broken := broken_guarantee(study):
        yield Sentence(broken, "broken")
    for sweep in (sweep for sweep in study.sweeps if sweep.state != "finished"):
        who = "The sweep" if len(study.sweeps) == 1 else f"Sweep {sweep.id}"
        done = sum(status_counts(study.database, sweep.id).values())
        yield Sentence(f"{who} is unfinished: it has {done:,} of its {counted(sweep.planned, 'run')}.")
    if study.versus and study.versus.regression:
        yield Sentence(headline(study.versus), "versus")


def broken_guarantee(study: Study) -> str | None:
    if not len(broken := study["broken"]):
        return None
    runs = counted(study.judged["run"][study.judged["broken"]].nunique(), "run")
    return f"A guarantee is broken: {in_words(broken['solver'].map(study.spoken).unique())}, in {runs}."


def warnings(study: Study) -> Iterator[str]:
    """Give what limits the conclusions that can be drawn."""
    runs, threads = study.runs, {sweep.threads for sweep in study.sweeps}
    share = "limits.threads" + f"={study.sweep.threads}" * (len(threads) == 1)
    remembers = "may remember answers from one solve to the next, so no winner is named from the times of {}."
    over_share = f"used more cores than {share} allows, so no winner is named from the times of {{}}."
    took_turns = f"ran more threads than {share} allows in {{}}, and they had to take turns."
    noticed = {
        "had nothing to warm up on, so no winner is named from the times of {}.": runs["cold"],
        remembers: runs["remembered"],
        over_share: runs["over_share"],
        f"{took_turns} Raise that limit to run them together.": runs["took_turns"],
    }
    for sentence, flags in noticed.items():
        if len(titles := runs["solver"][flags]):
            names = in_words(study.short[title] for title in titles.unique())
            yield f"{names} {sentence.format(counted(len(titles), 'run'))}"
    yield from _undecided(study)
    yield from unlike_conditions(study)
    among = None if study.is_whole else set(runs["run"][runs["gap"].notna()].groupby(runs["case"]).last())
    if trivial := trivial_warning(study.database, *study.numbers, among=among):
        yield trivial


def _undecided(study: Study) -> Iterator[str]:
    """Name the programs that cannot be set against some rival in most cases."""
    unsettled = study.verdicts.time[study.verdicts.time["note"] == UNDECIDED]
    ranged = study.ranged[study.ranged["solver"].isin([*unsettled["first"], *unsettled["second"]])]
    for kind, (cost, remedy) in _OVERHEADS.items():
        if titles := list(ranged["solver"][ranged["solver_kind"] == kind]):
            yield (
                f"The time of {in_words(study.short[title] for title in titles)} cannot be told from {cost}, so no "
                f"winner is named against it where that matters. {remedy}"
            )


def summary(study: Study) -> Iterator[str]:
    runs = study.runs
    if runs.empty:
        state = "could be judged" if len(study.selection.unjudged) else "is stored yet"
        yield f"No run {state}, so there is nothing to compare."
        return
    sizes = f"{runs['n'].min():,}" + f" to {runs['n'].max():,}" * (runs["n"].nunique() > 1)
    solvers, problems, instances = (counted(runs[key].nunique(), key) for key in ("solver", "problem", "instance"))
    sizes = size(sizes, *runs["problem"].unique())
    yield f"{counted(len(runs), 'run')}: {solvers} on {problems} and {instances} of {sizes}."
    if (machines := runs["hardware"].nunique()) > 1:
        yield f"The runs come from {machines} kinds of hardware, whose times are never pooled."
    yield from _failures(study)
    yield _clock(study) if runs["solved"].any() else "No run was solved, so no solver can be ranked by speed."
    if len(called := runs["calls"][runs["calls"] != ""]):
        names = in_words(study.short[title] for title in sorted(called.unique()))
        yield f"auto is left out of the comparisons where it only calls a solver that ran too: {names}."


def _clock(study: Study) -> str:
    if len(study.clocks) > 1:
        return (
            "Solvers that get the same input are compared by their own calls (solver_seconds), and others by the whole "
            "solve from the tree (seconds). The column clock says which."
        )
    if OWN_CALL in study.clocks:
        return "Times are those of the solvers' own calls (solver_seconds), without the reduction and the scoring."
    return f"Times are those of whole solves{'' if of_own_problem(study.runs).all() else ' from the tree'} (seconds)."


def _failures(study: Study) -> Iterator[str]:
    table = study["failures"].replace({"solver": study.spoken})
    table = table[table["status"] != UNJUDGED]
    counts = table.groupby(["solver", "status"], as_index=False, sort=False)["runs"].sum()
    failed, skipped = counts[counts["status"] != "skipped"], counts[counts["status"] == "skipped"]
    causes = failed["runs"].map("{:,} ".format).astype(str) + failed["status"].astype(str)
    parts = [f"{solver} ({in_words(own)})" for solver, own in causes.groupby(failed["solver"], sort=False)]
    none = f"No {'other ' * bool(len(study.selection.unjudged))}run failed."
    yield f"{counted(failed['runs'].sum(), 'run')} failed: {in_words(parts)}." if parts else none
    if cut_off := int(study.runs["cut_off"].sum()):
        yield f"Of the timeouts, {cut_off:,} kept the best answer reported by then."
    if len(skipped):
        yield f"{in_words(skipped['solver'])} refused {counted(skipped['runs'].sum(), 'run')}, which count as skipped."
