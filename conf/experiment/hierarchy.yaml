# @package _global_
# schedlab weigh experiment=hierarchy
# Job weights from criteria, sub-criteria and pairwise comparisons of the jobs.
defaults:
  - override /weighting: ahp

data:
  path: example:hierarchy6
