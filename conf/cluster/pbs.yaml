engine: pbs
workers: 4
wait_seconds: null  # jobs may queue for days
# Passed to dask_jobqueue.PBSCluster. Add others with +cluster.pbs.KEY=VALUE.
pbs:
  cores: 1
  processes: ${.cores}
  memory: 6GB  # for the whole job
  walltime: "04:00:00"
  queue: null
  account: null
  resource_spec: null
  interface: null
  log_directory: null
