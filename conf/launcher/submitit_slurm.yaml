# @package hydra.launcher
# Applies with hydra/launcher=submitit_slurm. Add your hydra.launcher.partition and account.
timeout_min: 60
cpus_per_task: ${oc.select:solver.threads,1}
mem_gb: 2
