"""Git repositories of a user's own solvers."""

import subprocess

GRID = ["generator=star", "sizes=20", "seeds=2", "problem=sdipt-ue-h", "budgets=0.5"]
FITS = "[i for i, total in enumerate(knapsack.cost.cumsum()) if total <= knapsack.limit]"


def solver(*lines, answer=FITS):
    body = "".join(f"    {line}\n" for line in lines)
    return f"import random, time\n\ndef solve(knapsack):\n{body}    return {answer}\n"


class Repo:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        self.git("init", "--quiet", "--initial-branch=main")

    def git(self, *arguments):
        who = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "protocol.file.allow=always"]
        return subprocess.check_output(["git", *who, *arguments], cwd=self.folder, text=True).strip()

    def write(self, files):
        for name, text in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(text)

    def functions(self, exact=(), **sources):
        for name, source in sources.items():
            entry = f"{name}:\n  function: {name}.py:solve\n  exact: {name in exact}\n"
            self.write({f"{name}.py": source, f"conf/solver/{name}.yaml": entry})

    def commit(self, subject="A change"):
        self.git("add", "--all")
        self.git("commit", "--quiet", "--allow-empty", "--message", subject)
        return self.git("rev-parse", "HEAD")

    def state(self):
        """Every file's content and time, those of git itself too."""
        files = (file for file in self.folder.rglob("*") if file.is_file())
        return {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in files}

    def flags(self, *solvers):
        return ["--repo", self.folder, "--config-dir", self.folder / "conf", f"solver=[{','.join(solvers)}]", *GRID]
