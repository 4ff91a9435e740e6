"""Word-by-word voting, for transcripts."""
