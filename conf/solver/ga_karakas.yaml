# Karakaş and Özpalamutçu (2019). Their ablation: solver.selection=tournament, solver.local_search_rate=0.
defaults:
  - ga

population: 200
generations: 5000
start: random
machines: soonest
selection: diverse
tournament: 4
crossover: same_site
crossover_rate: 0.8
mutation: shift
mutation_rate: 0.2
local_search_rate: 1.0
replacement: generational
restart: null
