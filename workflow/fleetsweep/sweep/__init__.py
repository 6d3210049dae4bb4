"""The steps of a study, what each depends on, and which are up to date."""
