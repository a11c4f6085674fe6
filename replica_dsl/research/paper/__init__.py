"""The paper's constructions, and its statements put to the test."""
