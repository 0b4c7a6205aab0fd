"""One module per page, or per large part of one."""
