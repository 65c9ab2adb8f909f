"""Timed runs of the workflow, and the default study beside that of the first release."""

import compileall
import io
import json
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from rows import row

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "3f9d586"
# A process inherits its parent's peak memory, so a small one stands between the benchmark and the command.
_METER = """
import resource, subprocess, sys
code = subprocess.run(sys.argv[1:], stdout=sys.stderr).returncode
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print([used.ru_utime + used.ru_stime, used.ru_maxrss / 1024])
sys.exit(code)
"""


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    # The peak memory of the largest process, which is a job or Snakemake.
    megabytes: float
    # The wall time of each job, by its rule.
    jobs: dict[str, list[float]]


def run_workflow(folder: Path, *arguments: str, tree: Path = ROOT, **variables: str) -> Run:
    """Run the whole command with the code in `tree`. Snakemake and the start of every job are included."""
    variables |= {
        "PYTHONPATH": str(tree / "workflow" / "src"),
        "SNAKEMAKE_PROFILE": str(tree / "workflow" / "profiles" / "default"),
    }
    fdsv = Path(sys.executable).with_name("fdsv") if tree == ROOT else tree / ".venv/bin/fdsv"
    command = [sys.executable, "-c", _METER, str(fdsv), "run", *arguments]
    folder.mkdir(parents=True, exist_ok=True)
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(done.stderr)
    jobs: dict[str, list[float]] = {}
    logs = folder / "results" / "logs"
    for record in logs.rglob("*.tsv"):
        rule = record.relative_to(logs).parts[0].removesuffix(".tsv")
        jobs.setdefault(rule, []).append(float(pd.read_csv(record, sep="\t")["s"].iloc[0]))
    return Run(seconds, *json.loads(done.stdout), jobs)


def estimates(folder: Path, stocks: int, cores: int, *settings: str) -> Run:
    """Make the `estimates` target from the folder's prices, with the default settings."""
    run = run_workflow(folder, "estimates", "--cores", str(cores), "--config", "prices=prices", *settings)
    dataset = json.loads((folder / "results" / "dataset.json").read_text())
    if (dataset["kept"], dataset["fewest_days"]) != (stocks, 4021):
        raise RuntimeError(f"The run did not keep {stocks} stocks of 4021 days: {dataset}")
    return run


def report_jobs(title: str, run: Run) -> None:
    """Show where the time went, beside the table."""
    longest = sorted(run.jobs, key=lambda rule: -sum(run.jobs[rule]))[:8]
    print(f"{title}:", ", ".join(f"{rule} {sum(run.jobs[rule]):.0f} s" for rule in longest), file=sys.stderr)


def beside_the_release(folder: Path, *arguments: str) -> dict:
    """Both have their bytecode, and neither has Numba's cache, as after a fresh installation."""
    packed = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder / "release", filter="data")
    # The release gets the environment of its own lock file.
    subprocess.run([sys.executable, folder / "release/run", "true"], check=True)
    trees = {"then": folder / "release", "now": ROOT}
    seconds = dict.fromkeys(trees, 0.0)
    # In this order, a machine that slows down or speeds up steadily favours neither.
    for turn, name in enumerate(["then", "now", "now", "then"]):
        compileall.compile_dir(trees[name] / "workflow" / "src", quiet=1)
        own, cache = folder / str(turn), str(folder / f"numba-{turn}")
        run = run_workflow(own, "--cores", "2", *arguments, tree=trees[name], NUMBA_CACHE_DIR=cache)
        report_jobs(f"The default study {name}, in {run.seconds:.0f} s", run)
        seconds[name] += run.seconds / 2
    return row("The default study, against version 1.0.0", seconds["then"], seconds["now"], "s", 0.75)


def measure(folder: Path) -> list[dict]:
    return [beside_the_release(folder)]
