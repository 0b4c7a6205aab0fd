# @package _global_
# schedlab run experiment=fuzzy_goals
# Tavakkoli-Moghaddam, Javadi, Jolai and Ghodrathnama (2010): two-phase fuzzy goals, the 6-job case.
defaults:
  - override /goal: fuzzy_goals
  - override /solver: milp

data:
  path: example:fuzzy_goals6
problem:
  objectives: [weighted_tardiness, makespan]
goal:
  points: [[1800, 2000, 2200, 2400], [160, 180, 200, 220]]
  memberships: [[1, 0.8, 0.5, 0], [1, 0.7, 0.4, 0]]
