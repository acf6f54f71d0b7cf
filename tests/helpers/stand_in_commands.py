"""A stand-in for the commands of five batch schedulers, chosen by the name under which it is called.

Jobs are only recorded, in queue.json beside the command. That file's "faults" say how the site misbehaves.
"""

import fcntl
import json
import os
import re
import sys
import time

_REPLIES = {
    "slurm": "Submitted batch job {}",
    "pbs": "{}.head.example",
    "sge": 'Your job {} ("name") has been submitted',
    "lsf": "Job <{}> is submitted to default queue <normal>.",
    "htcondor": "Submitting job(s).\n1 job(s) submitted to cluster {}.",
}
_LINES = {
    "slurm": "{number}|{name}|PENDING|Priority",
    "pbs": "{number}.head.ex* me workq {name:.9}* -- 1 1 6gb 04:00 Q --",
    "sge": "  {number} 0.0 {name:.10} me qw 12/25/2026 10:00:00 1",
    "lsf": "{number} {name} PEND",
    "htcondor": "{number}.0 {name} 1",
}
# For a held job: what changes in its line, and the reply to a question about it.
_HELD = {
    "slurm": ("Priority", "launch failed requeued held", ""),
    "pbs": (" Q ", " H ", "Job Id: 1.head\n    comment = job held, too many failed att\n\tempts to run\n    etime = 1"),
    "sge": (" qw ", " Eqw ", "job_number:     1\nerror reason    1:     error: can't chdir to /study"),
    "lsf": ("PEND", "PSUSP", "JOBID USER\n1 me\n The job was suspended by the user while pending;"),
    "htcondor": (" 1", " 5", "Cannot access initial working directory"),
}


def flag(name):
    return next((word.partition("=")[2] for word in sys.argv if word.startswith(f"--{name}=")), "")


def fails(site, fault):
    """A fault that is a number happens so many times."""
    if (left := site["faults"].get(fault)) and left is not True:
        site["faults"][fault] -= 1
    return bool(left)


def alive(site):
    return [job for job in site["jobs"] if job["alive"]]


def submit(site):
    if os.environ.get("SBATCH_WAIT"):
        time.sleep(30)
    if len(alive(site)) >= site["faults"].get("cap", 1000):
        sys.exit("error: QOSMaxSubmitJobPerUserLimit")
    with open(sys.argv[-1] if sys.argv[1:] else 0) as file:
        script = file.read()
    name = flag("job-name") or re.findall(r"(?:-J|-N|batch_name =) (\S+)", script)[-1]
    number, cluster = 100 + len(site["jobs"]), flag("clusters") or os.environ.get("SBATCH_CLUSTERS", "")
    variables = {key: value for key, value in os.environ.items() if key.startswith("SBATCH_")}
    name = "renamed" if fails(site, "renames") else name
    job = {"number": number, "name": name, "cluster": cluster, "alive": True, "script": script, "variables": variables}
    site["jobs"].append(job | {"held": fails(site, "held")})
    site["most"] = max(site["most"], len(alive(site)))
    if fails(site, "times_out"):
        sys.exit("error: Batch job submission failed: Socket timed out on send/recv operation")
    if site["most"] > 2 and fails(site, "false_refusals"):
        sys.exit("error: the site's wrapper failed")
    if fails(site, "banner"):
        print("Project 7 has 1500 hours left.")
    if fails(site, "false_numbers"):  # the first is that of a job which is not the sweep's
        number = 7 if number == 101 or fails(site, "one_number") else 900 + number
    print(_REPLIES[site["engine"]].format(number), end="")
    print(f" on cluster {cluster}" * bool(cluster))


def show(site):
    if fails(site, "no_queue"):
        sys.exit("error: Unable to contact the controller")
    if "%L" in sys.argv:
        print(site["faults"].get("time_left", "UNLIMITED"))
    elif site["engine"] != "slurm" and any(word.isdigit() for word in sys.argv):
        print(_HELD[site["engine"]][2])
    elif not fails(site, "hides") and not any(key.startswith("SQUEUE_") for key in os.environ):
        print(f"CLUSTER: {flag('clusters')}\n" * bool(flag("clusters")), end="")
        for job in (job for job in alive(site) if job["cluster"] == flag("clusters")):
            line = _LINES[site["engine"]].replace("{name}|", "") if "-j" in sys.argv else _LINES[site["engine"]]
            print((line.replace(*_HELD[site["engine"]][:2]) if job.get("held") else line).format(**job))


def cancel(site):
    site["cancelled"] += (numbers := [int(word) for word in sys.argv[1:] if word.isdigit()])
    if not fails(site, "no_cancel") and not any(key.startswith("SCANCEL_") for key in os.environ):
        for job in site["jobs"]:
            job["alive"] &= not (job["number"] in numbers and job["cluster"] == flag("clusters"))


COMMANDS = {
    **dict.fromkeys(("sbatch", "qsub", "bsub", "condor_submit"), submit),
    **dict.fromkeys(("squeue", "qstat", "bjobs", "condor_q"), show),
    **dict.fromkeys(("scancel", "qdel", "bkill", "condor_rm"), cancel),
}

if __name__ == "__main__":
    with open(os.path.join(os.path.dirname(sys.argv[0]), "queue.json"), "r+") as state:
        fcntl.flock(state, fcntl.LOCK_EX)
        site = json.load(state)
        try:
            COMMANDS[os.path.basename(sys.argv[0])](site)
        finally:
            state.seek(0)
            state.truncate()
            json.dump(site, state)
            state.flush()
