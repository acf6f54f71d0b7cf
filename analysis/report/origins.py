"""What a report says of where its runs and its reference values come from."""

from collections.abc import Iterator
from itertools import pairwise

from sdipt.analysis.formatting import counted, in_words
from sdipt.analysis.report.phrases import Sentence
from sdipt.analysis.runs import QUESTION
from sdipt.analysis.tables import Study


def origins(study: Study) -> Iterator[Sentence]:
    runs, selection = study.runs, study.selection
    for sweep, titles in runs["solver"].groupby(runs["reused_from"]):
        names = in_words(study.short[title] for title in titles.unique())
        where = f"sweep {sweep}" if sweep else "a sweep of another database"
        yield Sentence(f"Reused from {where}: {counted(len(titles), 'run')} of {names}.")
    if len(known := study["best-known"]):
        questions = counted(len(known.drop_duplicates(QUESTION)), "question")
        sweeps = sorted(known["sweep"].unique())
        named = f"sweep{'s' * (len(sweeps) > 1)} {in_words(map(str, sweeps))}"
        by = in_words(sorted(known["solver"].unique()))
        yield Sentence(f"For {questions}, the best known answer or bound is from {named} ({by}).", "best-known")
    for method, labelled in runs[runs["version"] != ""].groupby("method", observed=True):
        versions = [
            f"{method}@{label} is that of sweep {in_words(map(str, sorted(sweeps.unique())))}"
            for label, sweeps in labelled["sweep"].groupby(labelled["version"], observed=True)
        ]
        yield Sentence(f"{_difference(study, str(method))}: {in_words(versions, 8)}.")
    if labelled_problems := sorted(name for name in runs["problem"].unique() if "@" in name):
        yield Sentence(
            f"A problem changed between the sweeps, so these are not compared: {in_words(labelled_problems)}."
        )
    if selection.superseded:
        yield Sentence(f"Left out, since a later sweep repeats them: {counted(selection.superseded, 'run')}.")


def _difference(study: Study, method: str) -> str:
    known = [code for s in study.sweeps if s.provenance and (code := s.provenance.code.get(f"solver.{method}"))]
    if changed := dict.fromkeys(part for old, new in pairwise(known) for part in new.changes_since(old)):
        return f"{method} changed between the sweeps ({in_words(changed)})"
    return f"{method} ran on other hardware or threads, or its code is not known to be the same"


def unlike_conditions(study: Study) -> Iterator[str]:
    """Warn of runs that were measured under conditions that others were not."""
    runs = study.runs
    reused = runs["reused_from"].notna()
    if (~reused).any() and (away := reused & ~runs["hardware"].isin(runs["hardware"][~reused].unique())).any():
        names = in_words(study.short[title] for title in runs["solver"][away].unique())
        yield (
            f"The reused runs of {names} were timed on another kind of machine than the new runs "
            f"({in_words(runs['hardware'][away].unique())}), so their times are not compared with those."
        )
    elif len(study.sweeps) > 1 and runs["hardware"].nunique() > 1:
        yield (
            "The sweeps ran on different hardware or threads, or were timed by different methods. Times are compared "
            "only where those are the same."
        )
    for section, key in (("limits", "seconds"), ("limits", "memory_mb"), ("timing", "repeats")):
        values = {sweep.id: sweep.config.get(section, {}).get(key) for sweep in study.sweeps}
        if len(set(values.values())) > 1:
            listed = in_words(f"{'none' if v is None else f'{v:g}'} in sweep {sweep}" for sweep, v in values.items())
            yield f"{section}.{key} is {listed}, so the solvers did not all run under the same conditions."
