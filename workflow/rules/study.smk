rule prepare_study:
    """Read the demand and the network. The other light steps take after this rule."""
    input:
        inputs_of("prepare_study"),
    output:
        in_results(layout.STUDY_FILES),
    log:
        f"{RESULTS}/logs/prepare_study.log",
    benchmark:
        f"{RESULTS}/benchmarks/prepare_study.tsv"
    retries: 2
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
