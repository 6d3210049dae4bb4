# Any scheduler with a command that takes a script and prints the job's id. This one is for PBS Professional.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -V -N {rule} -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=00:{resources.runtime}:00
cluster-generic-cancel-cmd: qdel
# Without this, a job that the scheduler kills is waited for without end. The command gets a job's id,
# and must print success, failed or running.
# cluster-generic-status-cmd: ./job-status.sh
jobs: 50 # at once
local-cores: 2 # for the light steps, which stay on this machine
latency-wait: 60 # seconds for a node's file to show here
