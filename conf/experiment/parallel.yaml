# @package _global_
# schedlab run experiment=parallel
# Asghari and Nezhadali (2013): unrelated machines with deterioration, α-cuts and the L1 metric.
defaults:
  - override /problem: parallel_machines
  - override /ranking: alpha_cut
  - override /goal: lp_metric

data:
  path: example:parallel10
problem:
  objectives: [weighted_earliness, weighted_tardiness, flow_time, machine_cost]
ranking:
  alpha: 1.0
goal:
  weights: [0.27, 0.23, 0.29, 0.21]
