from tests.app.conftest import desk, no_job_outlives_its_test, open_desk, own_settings  # noqa: F401
