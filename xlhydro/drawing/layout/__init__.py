"""Where the nodes of a network go when X and Y do not say."""
