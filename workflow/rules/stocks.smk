# The panel -> Procedures A, B and C, in shards -> the summaries across stocks.


use rule price_job as estimate with:
    input:
        **job("stages.stocks.estimation", "estimation"),
        panel=RESULTS / "panel/{shard}",
    output:
        tables=WORK / "estimate/{shard}.pickle",
    log:
        LOGS / "estimate/{shard}.log",
    benchmark:
        LOGS / "estimate/{shard}.tsv"
    # Its summary is the longest, and can then start as soon as a core is free.
    priority: 2


use rule price_job as estimate_with_plugins with:
    input:
        PLAN.plugin_files,
        **job("stages.stocks.plugins", "estimation", "plugins"),
        panel=RESULTS / "panel/{shard}",
    output:
        tables=WORK / "estimate_with_plugins/{shard}.pickle",
    log:
        LOGS / "estimate_with_plugins/{shard}.log",
    benchmark:
        LOGS / "estimate_with_plugins/{shard}.tsv"


use rule light_job as summarise_stocks with:
    input:
        PLAN.settings("plugins"),
        **job("stages.stocks.summary", "estimation", "reproduction"),
        shards=[
            *expand(rules.estimate.output.tables, shard=SHARDS),
            *expand(rules.estimate_with_plugins.output.tables, shard=SHARDS if CONFIG.plugins else []),
        ],
        cleaned=WORK / "dataset.json",
    output:
        summary=RESULTS / "stock_summary.csv",
        not_fitted=RESULTS / "not_fitted.csv",
        dataset=RESULTS / "dataset.json",
        estimates=WORK / "article_estimates.csv",
    log:
        LOGS / "summarise_stocks.log",
    benchmark:
        LOGS / "summarise_stocks.tsv"


use rule light_job as featured with:
    input:
        **job("stages.stocks.estimation", "estimation"),
        panel=PANEL,
        shown=RESULTS / "featured.json",
    output:
        estimates=RESULTS / "featured_estimates.csv",
        curves=RESULTS / "featured_curves.csv",
        paths=WORK / "featured.npz",
    log:
        LOGS / "featured.log",
    benchmark:
        LOGS / "featured.tsv"


use rule light_job as merge_estimates with:
    input:
        PLAN.settings("stages"),
        **job("stages.stocks.merging"),
        parts=results(stage.estimates for stage in PLAN.stages if stage.estimates),
    output:
        estimates=RESULTS / "estimates.csv",
    log:
        LOGS / "merge_estimates.log",
    benchmark:
        LOGS / "merge_estimates.tsv"
