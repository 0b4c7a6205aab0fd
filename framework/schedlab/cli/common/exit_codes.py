"""What a command returns to the shell."""

DONE, FAILED, BAD_INPUT, NO_SCHEDULE = 0, 1, 2, 3
