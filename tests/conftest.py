"""Makes property tests repeatable: the same examples on every run, on a machine of any speed."""

from hypothesis import HealthCheck, settings

settings.register_profile(
    "leastfix", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("leastfix")
