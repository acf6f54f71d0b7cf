engine: htcondor
workers: 4
wait_seconds: null  # jobs may queue for days
# Passed to dask_jobqueue.HTCondorCluster. Add others with +cluster.htcondor.KEY=VALUE.
htcondor:
  cores: 1
  processes: ${.cores}
  memory: 6GB  # for the whole job
  disk: 2GB
  interface: null
  log_directory: null
