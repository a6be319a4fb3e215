"""One page per question. Each also works alone in a notebook."""
