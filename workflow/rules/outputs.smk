use rule prepare_study as record_provenance with:
    input:
        graph.inputs_of("record_provenance"),
    output:
        graph.in_results([catalogue.PROVENANCE]),
    log:
        f"{RESULTS}/logs/record_provenance.log",
    localrule: True
    resources:
        mem_mb=graph.memory_for("record_provenance"),
        runtime=graph.minutes_for("record_provenance"),
    params:
        job=graph.job_of("record_provenance"),
        launcher=graph.launcher(),


use rule prepare_study as draw_figures with:
    input:
        graph.inputs_of("draw_figures"),
    output:
        graph.shown_in_report(catalogue.FIGURE_FILES["draw_figures"], ".png", "Figures"),
    log:
        f"{RESULTS}/logs/draw_figures.log",
    localrule: True
    resources:
        mem_mb=graph.memory_for("draw_figures"),
        runtime=graph.minutes_for("draw_figures"),
    params:
        job=graph.job_of("draw_figures"),
        launcher=graph.launcher(),


use rule prepare_study as draw_grids with:
    input:
        graph.inputs_of("draw_grids"),
    output:
        graph.shown_in_report(catalogue.FIGURE_FILES["draw_grids"], ".png", "Figures"),
    log:
        f"{RESULTS}/logs/draw_grids.log",
    localrule: True
    resources:
        mem_mb=graph.memory_for("draw_grids"),
        runtime=graph.minutes_for("draw_grids"),
    params:
        job=graph.job_of("draw_grids"),
        launcher=graph.launcher(),


use rule prepare_study as write_report with:
    input:
        graph.inputs_of("write_report"),
    output:
        graph.shown_in_report([catalogue.REPORT], ".html", "Report"),
    log:
        f"{RESULTS}/logs/write_report.log",
    localrule: True
    resources:
        mem_mb=graph.memory_for("write_report"),
        runtime=graph.minutes_for("write_report"),
    params:
        job=graph.job_of("write_report"),
        launcher=graph.launcher(),
