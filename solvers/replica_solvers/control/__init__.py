"""What a solve runs under: its clock, its options and its parameters."""
