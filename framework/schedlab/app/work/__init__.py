"""The logic behind the pages. Nothing here imports NiceGUI.

lab        the study, the store and the plugins on offer
draft      the data and methods that a tab has chosen, and their overrides
forms      a plugin's fields, and typed text as their values
loading    drafts from examples, experiments and stored runs
uploads    the user's files, under names of the app's own
editing    changes to a draft's tables; `saving` writes them as files
preview    how a draft's data is read; `judgments` does so for the pairwise matrices
aims       what matters to a planner, as settings; `plain_words` rewords messages for them
planning   changes to a stored plan: checking, replanning and quoting
launches   starts, follows and stops the `runner`, which is a process of its own
warm_up    compiles the search in the background; `pruning` tidies the app's folder
"""
