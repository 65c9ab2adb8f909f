# The validated config, and the few names that every rule is written with.
import shlex
import shutil
import time
from pathlib import Path

from fdsv.exhibits.article.catalog import SIMULATION, STOCKS
from fdsv.exhibits.catalog import enabled_stages, exhibits_of, find_exhibit
from fdsv.planning.calls import LAUNCHER, describe_call
from fdsv.planning.closing import closing_lines, failure_lines
from fdsv.planning.code import PACKAGE, source_files
from fdsv.planning.plan import Plan
from fdsv.planning.stale import remove_outdated
from fdsv.prices.settings import READING_KEYS, PriceSettings

STARTED = time.time()
ROOT = Path(workflow.basedir)
PLAN = Plan.or_exit(Path("config.yaml"), config, list_inputs=workflow.is_main_process)
CONFIG, RESULTS, WORK = PLAN.config, PLAN.results, PLAN.work
LOGS = RESULTS / "logs"
STAGES = enabled_stages(CONFIG.split.enabled, CONFIG.forecasting.enabled)
SHARDS = range(CONFIG.shards)
PRICE_KEYS = tuple(PriceSettings.model_fields)

# The shell command of every job. Its arguments go by standard input, which has no length limit.
RUN = f"python -P {shlex.quote(str(LAUNCHER))} {{log:q}} <<< {{params.call:q}}"
settings = PLAN.settings


wildcard_constraints:
    batch=r"\d+",
    shard=r"\d+",
    start=r"\d+",
    stop=r"\d+",
    name=r"\w+",


def job(name, *modules):
    """The module fdsv.jobs.NAME, and all the source files whose edits must rerun it."""
    return source_files(f"fdsv.jobs.{name}", *modules)


def call(wildcards, input, output):
    return describe_call(wildcards, input, output, WORK)


def results(names):
    return [RESULTS / name for name in names]


def exhibit_files(*kinds):
    return results(file for exhibit in exhibits_of(STAGES, *kinds) for file in exhibit.files)


def exhibit_needs(kind, name):
    return results(find_exhibit(kind, name).needs)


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
    path, current = PLAN.stage(wildcards.document)
    return ancient(path) if current else path


def clear_outdated_results():
    remade = set(workflow.dag.needrun_jobs())
    if not workflow.touch:
        remove_outdated(
            RESULTS,
            remade=[path for job in remade for path in job.output],
            still_needed=[path for job in set(workflow.dag.jobs) - remade for path in job.output],
        )


DATA = results(name for stage in STAGES for name in stage.data)
ALL_SETTINGS = settings("run", *type(CONFIG).model_fields)
