"""One file for each analysis: its options, its computation and its result."""
