"""What builds the manual: its examples' output and pictures, and its generated reference."""
