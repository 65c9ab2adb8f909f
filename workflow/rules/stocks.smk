# Prices -> cleaning and Procedures A, B and C, in shards -> the summaries across stocks.


rule estimate:
    input:
        **PRICES,
        job=job("estimate"),
        settings=settings("estimate", *PRICE_KEYS, "shards", "estimation"),
    output:
        tables=WORK / "estimate/{shard}.pickle",
    log:
        LOGS / "estimate/{shard}.log",
    conda:
        "../../envs/prices.yaml"
    resources:
        **sized(by_prices=True),
    params:
        call=call,
    shell:
        RUN


rule summarise_stocks:
    input:
        job=job("summarise_stocks"),
        settings=settings("summarise_stocks", *PRICE_KEYS, "estimation", "reproduction"),
        shards=expand(rules.estimate.output.tables, shard=SHARDS),
    output:
        cleaning=RESULTS / "cleaning.csv",
        files=RESULTS / "files.csv",
        flags=RESULTS / "flags.csv",
        summary=RESULTS / "stock_summary.csv",
        facts=RESULTS / "dataset.json",
        estimates=WORK / "article_estimates.csv",
    log:
        LOGS / "summarise_stocks.log",
    localrule: True
    conda:
        "../../envs/prices.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


rule featured:
    input:
        **PRICES,
        job=job("featured"),
        settings=settings("featured", *PRICE_KEYS, "featured", "estimation"),
        cleaning=RESULTS / "cleaning.csv",
    output:
        estimates=RESULTS / "featured_estimates.csv",
        curves=RESULTS / "featured_curves.csv",
        facts=RESULTS / "featured.json",
        paths=WORK / "featured.npz",
    log:
        LOGS / "featured.log",
    localrule: True
    conda:
        "../../envs/prices.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


rule merge_estimates:
    input:
        job=job("merge_estimates"),
        parts=[WORK / "article_estimates.csv", *SPLIT_ESTIMATES],
    output:
        estimates=RESULTS / "estimates.csv",
    log:
        LOGS / "merge_estimates.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN
