"""The shape of a travel-time curve: its slopes, its misfits, and single models drawn from it."""
