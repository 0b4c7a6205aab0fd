# @package hydra.launcher
# Applies with hydra/launcher=joblib. n_jobs=-1 fills the cores, allowing for solver.threads.
n_jobs: -1
