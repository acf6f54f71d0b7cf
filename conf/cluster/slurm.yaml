engine: slurm
workers: 4
wait_seconds: null  # jobs may queue for days
# Passed to dask_jobqueue.SLURMCluster. Add others with +cluster.slurm.KEY=VALUE.
slurm:
  cores: 1
  processes: 1
  memory: 6GB
  walltime: "04:00:00"
  queue: null
  account: null
  interface: null
  log_directory: null
