"""What the pages for flat layers and for reflectors share."""
