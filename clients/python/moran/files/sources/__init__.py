"""From bytes, streams and frames to a table of raw cells, with one file for each format."""
