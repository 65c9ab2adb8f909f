# The validated config, and the few names that every rule is written with.
import atexit
import shlex
import time
from contextlib import ExitStack
from pathlib import Path

from fdsv import interpreter
from fdsv.report.exhibit import output_name
from fdsv.runner import preloading
from fdsv.runner.calls import LAUNCHER, PACKAGE, describe_call, source_files
from fdsv.runner.closing import closing_lines, failure_lines
from fdsv.runner.console import announcement
from fdsv.runner.plan import Plan
from fdsv.runner.provenance import remove_outdated
from fdsv.stages.catalog import STAGES, exhibits_of

STARTED = time.time()
ROOT = Path(workflow.basedir)
PLAN = Plan.or_exit(Path("config.yaml"), config, list_inputs=workflow.is_main_process)
CONFIG, RESULTS, WORK = PLAN.config, PLAN.results, PLAN.work
LOGS = RESULTS / "logs"
SHARDS = range(CONFIG.shards)
PANEL = expand(RESULTS / "panel/{shard}", shard=SHARDS)
ENVIRONMENT = " ".join(f"{name}={value}" for name, value in preloading.MALLOC_SETTINGS.items())
PYTHON = shlex.join(["python", "-P", interpreter.__file__, str(LAUNCHER)])
# The shell command of every job. Its arguments go by standard input, which has no length limit.
RUN = f"{ENVIRONMENT} FDSV_THREADS={{threads}} {PYTHON} {{params.rule}} {{log:q}} <<< {{params.call:q}}"


wildcard_constraints:
    batch=r"\d+",
    shard=r"\d+",
    start=r"\d+",
    stop=r"\d+",
    name=r"\w+",


def job(module, *settings, also=()):
    """The inputs that make a rule call the function of its own name in fdsv.MODULE, with these settings.

    `also` names modules that the job imports by name, whose edits must rerun it too.
    """
    return {"code": source_files(f"fdsv.{module}", *also), "settings": PLAN.settings(*settings)}


def call(**keywords):
    return lambda wildcards, input, output: describe_call(wildcards, input, output, RESULTS, keywords)


def complete_rules():
    """Give each job its own name and its place to run, since `use rule` hands down neither."""
    for each in workflow.rules:
        if each.shellcmd == RUN:
            each.set_params(rule=each.name)
        if each.params.get("local"):
            workflow.localrules(each.name)


def results(names):
    return [RESULTS / name for name in names]


def exhibit_files(stages, *kinds):
    return results(file for exhibit in exhibits_of(stages, *kinds) for file in exhibit.files)


def exhibit_outputs(exhibits):
    """The exhibits' files by name, with those that Snakemake's own report shows marked for it."""
    outputs = {output_name(file): RESULTS / file for exhibit in exhibits for file in exhibit.files}
    for exhibit in (exhibit for exhibit in exhibits if exhibit.caption):
        name, labels = output_name(exhibit.files[-1]), {"name": exhibit.name, "caption": exhibit.caption}
        outputs[name] = report(outputs[name], category=f"{exhibit.kind.capitalize()}s", labels=labels)
    return outputs


def replication_ranges(pattern, size):
    """`pattern` for each job's {start} and {stop}."""
    starts = range(0, CONFIG.replications, size)
    stops = [min(start + size, CONFIG.replications) for start in starts]
    return expand(pattern, zip, start=starts, stop=stops)


def sized(mem_mb=1000, minutes=10, by_prices=False):
    """Resources that grow with each retry and, `by_prices`, with one shard's share of the input.

    Jobs stream their prices, so the memory that they need levels off, and the time does not.
    """
    share = PLAN.megabytes / CONFIG.shards if by_prices else 0
    return {
        "mem_mb": lambda wildcards, attempt: attempt * int(mem_mb + min(share, 1000)),
        "runtime": lambda wildcards, attempt: attempt * int(minutes + share / 100),
    }


def staged_document(wildcards):
    path, current = PLAN.staged(wildcards.document)
    return ancient(path) if current else path


def begin_run():
    remade = set(workflow.dag.needrun_jobs())
    logger.info("", extra=announcement(remade, STAGES))
    if not workflow.touch:
        remove_outdated(
            RESULTS,
            remade=[path for job in remade for path in job.output],
            still_needed=[path for job in set(workflow.dag.jobs) - remade for path in job.output],
            switched_off=[
                file for stage in STAGES.values() if stage not in PLAN.stages for file in stage.files
            ],
        )
        preload([job for job in remade if job.rule.shellcmd == RUN])


def preload(jobs):
    """A job on a cluster, or in an env or container of its own, must start a Python of its own."""
    shared = workflow.local_exec and not workflow.deployment_settings.deployment_method
    if shared and preloading.is_worthwhile(len(jobs)):
        rules, benchmarks = {job.rule.name for job in jobs}, [job.benchmark for job in jobs if job.benchmark]
        # An interrupted run calls neither `onsuccess` nor `onerror`.
        cleanup = ExitStack()
        atexit.register(cleanup.close)
        cleanup.enter_context(preloading.preloaded(rules, benchmarks))


DATA = results(name for stage in PLAN.stages for name in stage.data)
