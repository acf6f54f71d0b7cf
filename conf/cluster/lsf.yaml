engine: lsf
workers: 4
wait_seconds: null  # jobs may queue for days
# Passed to dask_jobqueue.LSFCluster. Add others with +cluster.lsf.KEY=VALUE.
lsf:
  cores: 1
  processes: ${.cores}
  memory: 6GB  # for the whole job
  walltime: "04:00"
  queue: null
  project: null
  interface: null
  log_directory: null
