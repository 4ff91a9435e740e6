"""N-gram language models, and their automata."""
