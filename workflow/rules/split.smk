# Beyond the article: the split estimator and the model checks, in a second grid and across stocks.


rule split_simulate:
    input:
        job=job("split_simulate"),
        settings=settings("split_simulate", "split", "seed"),
    output:
        scores=WORK / "split_simulate/{start}-{stop}.npy",
    log:
        LOGS / "split_simulate/{start}-{stop}.log",
    conda:
        "../../envs/statistics.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


rule split_summarise_grid:
    input:
        job=job("split_summarise_grid"),
        settings=settings("split_summarise_grid", "split", "replications"),
        scores=replication_ranges(rules.split_simulate.output.scores, size=250),
    output:
        summary=RESULTS / "split_simulation.csv",
        facts=RESULTS / "split_simulation.json",
    log:
        LOGS / "split_summarise_grid.log",
    localrule: True
    conda:
        "../../envs/statistics.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


rule split_estimate:
    input:
        **PRICES,
        job=job("split_estimate"),
        settings=settings("split_estimate", *PRICE_KEYS, "shards", "estimation"),
        cleaning=RESULTS / "cleaning.csv",
    output:
        tables=WORK / "split_estimate/{shard}.pickle",
    log:
        LOGS / "split_estimate/{shard}.log",
    conda:
        "../../envs/statistics.yaml"
    resources:
        **sized(by_prices=True),
    params:
        call=call,
    shell:
        RUN


rule split_summarise_stocks:
    input:
        job=job("split_summarise_stocks"),
        settings=settings("split_stocks", "estimation"),
        shards=expand(rules.split_estimate.output.tables, shard=SHARDS),
    output:
        checks=RESULTS / "split_stocks.csv",
        summary=RESULTS / "split_stock_summary.csv",
        facts=RESULTS / "split_stocks.json",
        estimates=WORK / "split_estimates.csv",
    log:
        LOGS / "split_summarise_stocks.log",
    localrule: True
    conda:
        "../../envs/statistics.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


rule split_featured:
    input:
        job=job("split_featured"),
        settings=settings("split_stocks", "estimation"),
        paths=WORK / "featured.npz",
    output:
        curves=RESULTS / "split_featured_curves.csv",
        days=RESULTS / "split_featured_days.csv",
        lags=RESULTS / "split_featured_lags.csv",
    log:
        LOGS / "split_featured.log",
    localrule: True
    conda:
        "../../envs/statistics.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


# Files of further rows for estimates.csv.
SPLIT_ESTIMATES = [rules.split_summarise_stocks.output.estimates] if CONFIG.split.enabled else []
