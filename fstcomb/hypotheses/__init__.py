"""One segment's inputs: their tokens, cuts, weights and spelling."""
