use rule prepare_study as collect_runs with:
    input:
        inputs_of("collect_runs"),
    output:
        in_results(catalogue.COLLECTED),
    log:
        f"{RESULTS}/logs/collect_runs.log",
    benchmark:
        f"{RESULTS}/benchmarks/collect_runs.tsv"
    resources:
        mem_mb=memory_for("collect_runs"),
        runtime=minutes_for("collect_runs"),
    params:
        job=job_of("collect_runs"),
        python=python,


use rule prepare_study as tabulate with:
    input:
        inputs_of("tabulate"),
    output:
        shown_in_report(catalogue.TABLE_FILES, ".csv", "Tables"),
    log:
        f"{RESULTS}/logs/tabulate.log",
    benchmark:
        f"{RESULTS}/benchmarks/tabulate.tsv"
    resources:
        mem_mb=memory_for("tabulate"),
        runtime=minutes_for("tabulate"),
    params:
        job=job_of("tabulate"),
        python=python,
