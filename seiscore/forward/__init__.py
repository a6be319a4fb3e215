"""Forward problems: from a model to what would be observed."""
