"""What `panel serve` runs: one script per route, each an import and `.servable()`."""
