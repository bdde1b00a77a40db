"""One system's trouble codes, and what a code means."""
