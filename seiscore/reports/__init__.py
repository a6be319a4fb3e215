"""Results as the files that the command line writes and the pages offer."""
