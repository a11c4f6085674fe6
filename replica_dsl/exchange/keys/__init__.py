"""From columns and attributes to the keys of the language, in one unit."""
