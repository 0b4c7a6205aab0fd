"""Where jobs come from: files and generators."""
