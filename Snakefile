from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


# Reads config.yaml from the working directory, applies --configfile and --config, and validates the result.
include: "workflow/rules/common.smk"
include: "workflow/rules/plan.smk"
include: "workflow/rules/prices.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/split.smk"
include: "workflow/rules/stocks.smk"
include: "workflow/rules/forecasting.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/documents.smk"


rule all:
    default_target: True
    input:
        DATA,
        exhibit_files("table", "figure"),
        NOTEBOOKS,
        PAPER,
        ALL_SETTINGS,
        RESULTS / "index.html",


rule simulation:
    input:
        rules.summarise_simulation.output,
        results(f for e in exhibits_of([SIMULATION], "table") for f in e.files),


rule estimates:
    input:
        results(STOCKS.data),
        results(f for e in exhibits_of([STOCKS], "table") for f in e.files),


rule tables:
    input:
        DATA,
        ALL_SETTINGS,
        exhibit_files("table"),


rule figures:
    input:
        exhibit_files("figure"),


rule notebooks:
    input:
        NOTEBOOKS,


rule paper:
    input:
        PAPER,


rule archive:
    input:
        RESULTS / "archive.zip",


onstart:
    clear_outdated_results()


onsuccess:
    logger.warning(closing_lines(RESULTS))


onerror:
    logger.warning(failure_lines(RESULTS, STARTED))
