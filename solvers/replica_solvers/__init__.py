"""The mathematics of replica placement: no text, no printing."""
