# @package _global_
# schedlab run experiment=study
defaults:
  - override /problem: single_machine
  - override /weighting: topsis
  - override /solver: ils

data:
  path: data # a folder of tables, one table, or a workbook
problem:
  objectives: [weighted_tardiness]
budget:
  seconds: 1
