"""Says which combination of methods is best. `analysis.compare` is the way in.

selection   which stored runs to compare
configs     their configs, made comparable; `code_versions` tells edited plugins apart
design      their instances, replicates and factors
scores/     a number for each run: on its own yardstick, on a common one, or in a simulation
evidence    those numbers as a table of instances and combinations, ranked and tested
statistics/ the tests, on plain arrays
summaries/  further tables: methods, classes of instances, fronts, jobs that move
speed       the times to a target or a proof, where they decide
fairness    runs that had an unfair advantage; `design_warnings` has the other warnings
verdict/    the answer in words
"""
