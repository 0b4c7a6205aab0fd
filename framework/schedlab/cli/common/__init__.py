"""What several commands share, and their exit codes."""

DONE, FAILED, BAD_INPUT, NO_SCHEDULE = 0, 1, 2, 3
