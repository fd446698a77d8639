"""The steps that fill a run folder. The Prefect flow and `--direct` call the same ones."""
