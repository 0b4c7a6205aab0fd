# @package hydra.launcher
# Applies with hydra/launcher=ray. For a cluster, set hydra.launcher.ray.init.address=auto.
ray:
  init:
    address: local
    include_dashboard: false
    log_to_driver: false
    logging_level: error
  remote:
    num_cpus: ${oc.select:solver.threads,1}
    max_retries: 0
