# @package _global_
# schedlab run experiment=dyehouse
defaults:
  - override /problem: parallel_machines
  - override /weighting: topsis

data:
  path: orders.xlsx
  start: 2026-03-02 06:00 # when the schedule begins
  time_unit: hours
problem:
  breaks: avoid # a dye bath can't wait overnight
weighting:
  floor: 0.1 # no customer's orders may be late for free
