# Beyond the article: forecasts and their evaluation.
FORECAST_JOBS = CONFIG.forecasting.jobs(CONFIG.shards)


rule forecast_evaluate:
    input:
        **PRICES,
        job=job("forecast_evaluate"),
        settings=settings("forecast_evaluate", *PRICE_KEYS, "shards", "seed", "forecasting"),
        cleaning=RESULTS / "cleaning.csv",
        featured=RESULTS / "featured.json",
    output:
        tables=WORK / "forecast/{shard}.pickle",
    log:
        LOGS / "forecast_evaluate/{shard}.log",
    conda:
        "../../envs/statistics.yaml"
    resources:
        **sized(minutes=10 if CONFIG.forecasting.few_stocks else 240, by_prices=True),
    params:
        call=call,
    shell:
        RUN


rule forecast_summarise:
    input:
        job=job("forecast_summarise"),
        settings=settings("forecast_summarise", "forecasting"),
        shards=expand(rules.forecast_evaluate.output.tables, shard=range(FORECAST_JOBS)),
        featured=RESULTS / "featured.json",
    output:
        losses=RESULTS / "forecast_losses.csv",
        checks=RESULTS / "forecast_checks.csv",
        summary=RESULTS / "forecast_summary.csv",
        days=RESULTS / "forecast_daily.csv",
        fan=RESULTS / "forecast_fan.csv",
        facts=RESULTS / "forecast.json",
    log:
        LOGS / "forecast_summarise.log",
    localrule: True
    conda:
        "../../envs/prices.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN
