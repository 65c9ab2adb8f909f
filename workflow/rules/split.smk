# Beyond the article: the split estimator and the model checks, in simulations and across stocks.


use rule heavy_job as split_simulate with:
    input:
        **job("stages.split.simulation", "split", "seed"),
    output:
        scores=WORK / "split_simulate/{start}-{stop}.npy",
    log:
        LOGS / "split_simulate/{start}-{stop}.log",
    benchmark:
        LOGS / "split_simulate/{start}-{stop}.tsv"


use rule light_job as split_summarise_grid with:
    input:
        **job("stages.split.simulation", "split", "replications"),
        scores=replication_ranges(rules.split_simulate.output.scores, size=500),
    output:
        summary=RESULTS / "split_simulation.csv",
        metadata=RESULTS / "split_simulation.json",
    log:
        LOGS / "split_summarise_grid.log",
    benchmark:
        LOGS / "split_summarise_grid.tsv"


use rule price_job as split_estimate with:
    input:
        **job("stages.split.stocks", "estimation"),
        panel=RESULTS / "panel/{shard}",
    output:
        tables=WORK / "split_estimate/{shard}.pickle",
    log:
        LOGS / "split_estimate/{shard}.log",
    benchmark:
        LOGS / "split_estimate/{shard}.tsv"
    # A shard that was just written is still in the system's cache.
    priority: 1


use rule light_job as split_summarise_stocks with:
    input:
        RESULTS / "cleaning.csv",
        **job("stages.split.stocks", "estimation"),
        shards=expand(rules.split_estimate.output.tables, shard=SHARDS),
    output:
        checks=RESULTS / "split_stocks.csv",
        summary=RESULTS / "split_stock_summary.csv",
        metadata=RESULTS / "split_stocks.json",
        estimates=WORK / "split_estimates.csv",
    log:
        LOGS / "split_summarise_stocks.log",
    benchmark:
        LOGS / "split_summarise_stocks.tsv"


use rule light_job as split_featured with:
    input:
        **job("stages.split.stocks", "estimation"),
        panel=PANEL,
        featured=RESULTS / "featured.json",
    output:
        curves=RESULTS / "split_featured_curves.csv",
        days=RESULTS / "split_featured_days.csv",
        lags=RESULTS / "split_featured_lags.csv",
    log:
        LOGS / "split_featured.log",
    benchmark:
        LOGS / "split_featured.tsv"
