# Exhibits -> the notebooks, the paper, the results page and the archive.
NOTEBOOKS = results(f"notebooks/{name}.html" for stage in STAGES for name in stage.notebooks)
HAS_LATEX = shutil.which("latexmk") and shutil.which("pdflatex")
PAPER = RESULTS / ("paper.pdf" if HAS_LATEX else "paper_source")
TEMPLATES = sorted((PACKAGE / "exhibits/templates").iterdir())


rule notebook:
    input:
        DATA,
        WORK / "featured.npz",
        MARKET,
        TEMPLATES,
        sorted(PACKAGE.rglob("*.py")),
        job=job("notebook"),
        source=ROOT / "notebooks/{name}.ipynb",
    output:
        page=RESULTS / "notebooks/{name}.html",
    log:
        LOGS / "notebook/{name}.log",
    conda:
        "../../envs/notebooks.yaml"
    resources:
        **sized(mem_mb=1500),
    params:
        call=call,
    shell:
        RUN


rule paper_source:
    input:
        job=job("paper_source"),
        settings=settings("stages", "split", "forecasting"),
        text=sorted((ROOT / "paper").rglob("*.tex")),
        exhibits=exhibit_files("table", "figure", "numbers"),
    output:
        folder=directory(RESULTS / "paper_source"),
    log:
        LOGS / "paper_source.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


rule paper_pdf:
    input:
        job=job("paper_pdf"),
        source=RESULTS / "paper_source",
    output:
        pdf=RESULTS / "paper.pdf",
    log:
        LOGS / "paper_pdf.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


rule index:
    input:
        DATA,
        NOTEBOOKS,
        TEMPLATES,
        exhibit_files("table", "figure"),
        job=job("index"),
        settings=settings("stages", "split", "forecasting"),
        paper=PAPER,
    output:
        page=RESULTS / "index.html",
    log:
        LOGS / "index.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN


rule checksums:
    input:
        MARKET,
        job=job("checksums"),
        listing=PLAN.path("inputs/{name}"),
    output:
        sums=WORK / "checksums/{name}.json",
    log:
        LOGS / "checksums/{name}.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(by_prices=True),
    params:
        call=call,
    shell:
        RUN


rule pack_archive:
    input:
        DATA,
        exhibit_files("table", "figure"),
        job=job("pack_archive"),
        settings=ALL_SETTINGS,
        prices=expand(rules.checksums.output.sums, name=SHARDS),
        daily=[WORK / "checksums/daily.json" for _ in PRICES["daily"]],
    output:
        archive=RESULTS / "archive.zip",
    log:
        LOGS / "pack_archive.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN
