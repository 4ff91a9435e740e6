"""Re-decoding with what other engines did (Huang and Papineni 2007)."""

STAGES = ("words", "phrases", "boost", "pruning", "path", "consensus", "anchoring", "selection")
