def pytest_collectstart(collector):
    # Progress bars appear only on a slow run, so nbval must not compare standard error.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr",)
