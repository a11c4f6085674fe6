"""How many examples a property test draws: `HYPOTHESIS_PROFILE` names the profile, and `examples` scales it."""

import os

from hypothesis import HealthCheck, settings

EXAMPLES = {"quick": 25, "full": 100, "thorough": 3000}


def load_profile():
    seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
    for name, count in EXAMPLES.items():
        settings.register_profile(name, seeded, max_examples=count)
    settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def examples(times):
    """Settings for a test whose examples are dear (`times` below 1) or cheap (above 1)."""
    return settings(max_examples=max(2, round(times * settings().max_examples)))
