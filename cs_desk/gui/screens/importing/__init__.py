"""The import panel, which the billing run and first-run set-up both show."""
