"""A planner's questions about a network: what if a value were different, and how good is a given plan."""
