rule prepare_study:
    """A light step, run where Snakemake runs. The other light steps take after it."""
    input:
        inputs_of("prepare_study"),
    output:
        in_results(layout.STUDY_FILES),
    log:
        f"{RESULTS}/logs/prepare_study.log",
    benchmark:
        f"{RESULTS}/benchmarks/prepare_study.tsv"
    retries: 2
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_for("prepare_study"),
        runtime=minutes_for("prepare_study"),
    params:
        job=job_of("prepare_study"),
        python=python,
    shell:
        RUN_JOB
