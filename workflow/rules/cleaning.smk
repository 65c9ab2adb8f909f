# Price files -> batches, indexed by stock -> the panel. Each file is read once, and each stock cleaned once.
MARKET = [WORK / "market"] if PLAN.synthetic else []
DAILY = [WORK / "daily"] if PLAN.source != "files" or CONFIG.daily else []
# A change of source changes which list a rule reads, while that list itself may be old.
SOURCE = PLAN.settings("source")
SOURCE_RECORDS = []

if PLAN.source == "wrds":

    include: "wrds.smk"

    SOURCE_RECORDS = results(["wrds.json", "wrds_days.csv", "wrds_unlinked.csv"])


use rule light_job as market with:
    input:
        **job("stages.cleaning.market", "market", "seed"),
    output:
        folder=directory(WORK / "market"),
        parameters=RESULTS / "market_parameters.csv",
    log:
        LOGS / "market.log",
    benchmark:
        LOGS / "market.tsv"


use rule price_job as read with:
    input:
        MARKET,
        SOURCE,
        **job("stages.cleaning.reading", "reading"),
        listing=PLAN.listing("{batch}"),
    output:
        folder=directory(WORK / "batches/{batch}"),
    log:
        LOGS / "read/{batch}.log",
    benchmark:
        LOGS / "read/{batch}.tsv"
    threads: lambda wildcards: PLAN.threads_to_read(int(wildcards.batch))
    params:
        call=call(has_daily=bool(DAILY)),


use rule price_job as read_daily with:
    input:
        MARKET,
        SOURCE,
        **job("stages.cleaning.reading", "reading"),
        listing=PLAN.listing("daily"),
    output:
        folder=directory(WORK / "daily"),
    log:
        LOGS / "read_daily.log",
    benchmark:
        LOGS / "read_daily.tsv"
    threads: PLAN.threads_to_read_daily


use rule price_job as clean with:
    input:
        **job("stages.cleaning.panel", "cleaning", "shards"),
        batches=expand(rules.read.output.folder, batch=SHARDS),
        daily=DAILY,
    output:
        folder=directory(RESULTS / "panel/{shard}"),
    log:
        LOGS / "clean/{shard}.log",
    benchmark:
        LOGS / "clean/{shard}.tsv"


use rule light_job as summarise_cleaning with:
    input:
        **job("stages.cleaning.summary", "cleaning", "featured"),
        panel=PANEL,
        source_metadata=[path for path in SOURCE_RECORDS if path.suffix == ".json"],
    output:
        report=RESULTS / "cleaning.csv",
        files=RESULTS / "files.csv",
        flags=RESULTS / "flags.csv",
        dataset=WORK / "dataset.json",
        shown=RESULTS / "featured.json",
    log:
        LOGS / "summarise_cleaning.log",
    benchmark:
        LOGS / "summarise_cleaning.tsv"
    # The other stages' summaries wait for it, and can then all start together.
    priority: 3
    params:
        call=call(synthetic=PLAN.synthetic),
