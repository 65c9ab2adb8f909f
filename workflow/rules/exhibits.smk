# Tidy tables -> LaTeX and figures. Each exhibit's code and inputs are listed in fdsv/exhibits/catalog.py.


rule table:
    input:
        lambda w: exhibit_needs("table", w.name),
        job=lambda w: job("table", find_exhibit("table", w.name).module),
    output:
        tex=report(
            RESULTS / "tables/{name}.tex",
            caption="../report/exhibit.rst",
            category="Tables",
            labels={"name": "{name}"},
        ),
    log:
        LOGS / "table/{name}.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(),
    params:
        call=call,
        caption=lambda w: find_exhibit("table", w.name).caption,
    shell:
        RUN


rule figure:
    input:
        lambda w: exhibit_needs("figure", w.name),
        job=lambda w: job("figure", find_exhibit("figure", w.name).module),
    output:
        pdf=RESULTS / "figures/{name}.pdf",
        png=report(
            RESULTS / "figures/{name}.png",
            caption="../report/exhibit.rst",
            category="Figures",
            labels={"name": "{name}"},
        ),
    log:
        LOGS / "figure/{name}.log",
    localrule: True
    conda:
        "../../envs/figures.yaml"
    resources:
        **sized(),
    params:
        call=call,
        caption=lambda w: find_exhibit("figure", w.name).caption,
    shell:
        RUN


rule numbers:
    input:
        lambda w: exhibit_needs("numbers", w.name),
        job=lambda w: job("numbers", find_exhibit("numbers", w.name).module),
    output:
        tex=RESULTS / "numbers/{name}.tex",
    log:
        LOGS / "numbers/{name}.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(),
    params:
        call=call,
    shell:
        RUN
