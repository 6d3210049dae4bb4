use rule prepare_study as record_provenance with:
    input:
        inputs_of("record_provenance"),
    output:
        in_results([catalogue.PROVENANCE]),
    log:
        f"{RESULTS}/logs/record_provenance.log",
    benchmark:
        f"{RESULTS}/benchmarks/record_provenance.tsv"
    resources:
        mem_mb=memory_for("record_provenance"),
        runtime=minutes_for("record_provenance"),
    params:
        job=job_of("record_provenance"),
        python=python,


use rule prepare_study as draw_figures with:
    input:
        inputs_of("draw_figures"),
    output:
        shown_in_report(catalogue.FIGURE_FILES, ".png", "Figures"),
    log:
        f"{RESULTS}/logs/draw_figures.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_figures.tsv"
    resources:
        mem_mb=memory_for("draw_figures"),
        runtime=minutes_for("draw_figures"),
    params:
        job=job_of("draw_figures"),
        python=python,


use rule prepare_study as write_report with:
    input:
        inputs_of("write_report"),
    output:
        shown_in_report([catalogue.REPORT], ".html", "Report"),
    log:
        f"{RESULTS}/logs/write_report.log",
    benchmark:
        f"{RESULTS}/benchmarks/write_report.tsv"
    resources:
        mem_mb=memory_for("write_report"),
        runtime=minutes_for("write_report"),
    params:
        job=job_of("write_report"),
        python=python,
