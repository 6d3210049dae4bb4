rule solve_noisy:
    """Sample the noise, plan, and replay the real demand, for one cell and block of hours."""
    input:
        inputs_of("runs/{run}"),
    output:
        f"{RESULTS}/runs/{{run}}.parquet",
    log:
        f"{RESULTS}/logs/runs/{{run}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/runs/{{run}}.tsv"
    wildcard_constraints:
        run=f"({'|'.join(DISTRIBUTIONS)})/.+",
    retries: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_for("solve"),
        runtime=minutes_for("solve"),
    params:
        job=job_of("runs/{run}"),
        python=python,
    shell:
        RUN_JOB


use rule solve_noisy as solve_forecast with:
    wildcard_constraints:
        run="forecast/.+",


use rule solve_noisy as solve_perfect with:
    wildcard_constraints:
        run="perfect/.+",


use rule solve_noisy as choose_fixed_plan with:
    wildcard_constraints:
        run="fixed/.+",
    resources:
        mem_mb=memory_for("solve"),
        runtime=minutes_for("choose_fixed_plan"),


use rule solve_noisy as replay_static with:
    wildcard_constraints:
        run="static/.+",
