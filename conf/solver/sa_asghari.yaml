# The annealing of Asghari and Nezhadali (2013). Its swaps never move a job to another machine.
defaults:
  - sa

moves: [swap]
start: random
temperature: 0.5
cooling: 0.9
epoch_moves: 5
equilibrium: 0.2
reheat: false
