engine: slurm
workers: 4
wait_seconds: null  # jobs may queue for days
# Passed to dask_jobqueue.SLURMCluster. Add others with +cluster.slurm.KEY=VALUE.
slurm:
  cores: 1
  processes: ${.cores}
  memory: 6GB  # for the whole job
  walltime: "04:00:00"
  queue: null
  account: null
  interface: null
  log_directory: null
# The job in which `sdipt submit` runs the driver. What is null or absent here is as for the workers.
driver:
  cores: 1
  memory: 4GB
  walltime: null
  queue: null
