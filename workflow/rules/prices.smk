# Price files -> batches of prices on the grid, indexed by stock. Each file is read once.


rule market:
    input:
        job=job("market"),
        settings=settings("market", "market", "seed"),
    output:
        folder=directory(WORK / "market"),
        parameters=RESULTS / "market_parameters.csv",
    log:
        LOGS / "market.log",
    localrule: True
    conda:
        "../../envs/prices.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


MARKET = [WORK / "market"] if PLAN.synthetic else []


rule read:
    input:
        MARKET,
        job=job("read"),
        settings=settings("read", *READING_KEYS),
        listing=PLAN.path("inputs/{batch}"),
    output:
        folder=directory(WORK / "batches/{batch}"),
    log:
        LOGS / "read/{batch}.log",
    conda:
        "../../envs/prices.yaml"
    resources:
        **sized(by_prices=True),
    params:
        call=call,
    shell:
        RUN


rule read_daily:
    input:
        MARKET,
        job=job("read_daily"),
        settings=settings("read_daily", *READING_KEYS, "daily"),
        listing=PLAN.path("inputs/daily"),
    output:
        folder=directory(WORK / "daily"),
    log:
        LOGS / "read_daily.log",
    conda:
        "../../envs/prices.yaml"
    resources:
        **sized(by_prices=True),
    params:
        call=call,
    shell:
        RUN


# The inputs of every rule that looks at prices.
PRICES = {
    "batches": expand(rules.read.output.folder, batch=SHARDS),
    "daily": [WORK / "daily"] if PLAN.synthetic or CONFIG.daily else [],
}
