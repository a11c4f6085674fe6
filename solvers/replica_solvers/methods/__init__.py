"""The methods by name, the stages of `auto`, and the lower bounds of the paper."""
