"""Text as people save it: files, segments, lossless tokens and results."""
