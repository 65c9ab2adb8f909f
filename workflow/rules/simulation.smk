# The article's simulation grid, and the comparison of all our numbers with the published ones.


rule simulate:
    input:
        job=job("simulate"),
        settings=settings("simulate", "simulation", "seed"),
    output:
        draws=WORK / "simulate/{start}-{stop}.npz",
    log:
        LOGS / "simulate/{start}-{stop}.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


rule summarise_simulation:
    input:
        job=job("summarise_simulation"),
        settings=settings("summarise_simulation", "simulation", "seed", "replications"),
        draws=replication_ranges(rules.simulate.output.draws, size=500),
    output:
        summary=RESULTS / "simulation.csv",
        shapes=RESULTS / "shapes.csv",
        facts=RESULTS / "simulation.json",
    log:
        LOGS / "summarise_simulation.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


rule errata:
    input:
        job=job("errata"),
        settings=settings("errata", "seed", "replications"),
    output:
        table=RESULTS / "errata.csv",
    log:
        LOGS / "errata.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


rule reproduction:
    input:
        job=job("reproduction"),
        published=PACKAGE / "study/published.csv",
        simulation=RESULTS / "simulation.csv",
        grid=RESULTS / "simulation.json",
        featured=RESULTS / "featured_estimates.csv",
        summary=RESULTS / "stock_summary.csv",
        dataset=RESULTS / "dataset.json",
    output:
        table=RESULTS / "reproduction.csv",
    log:
        LOGS / "reproduction.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN
