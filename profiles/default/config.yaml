# Applies to every run, and beats the same key in --profile, so it holds nothing about any machine.
scheduler: greedy # the default one solves a MILP of its own for each choice of jobs
show-failed-logs: true
# Outputs appear whole, with receipts, and the results folder has a lock that dies with its run.
# So a killed run needs neither --unlock nor --rerun-incomplete.
nolock: true
ignore-incomplete: true
