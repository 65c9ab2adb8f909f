# Settings and lists of input files become small files, which change only when their content does.


rule record:
    input:
        staged_document,
    output:
        PLAN.path("{document}"),
    log:
        LOGS / "record/{document}.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        **sized(mem_mb=100),
    shell:
        "head -n 1 {input:q} > {output:q} 2> {log:q}"
