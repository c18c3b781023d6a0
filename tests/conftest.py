from hypothesis import HealthCheck, settings

from imp_lsp.limits import lift_python_limits

lift_python_limits()

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
