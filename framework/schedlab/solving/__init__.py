"""From data to a checked result: the pipeline, and the questions that are answered by solving."""
