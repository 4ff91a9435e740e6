"""Trees and word alignments."""
