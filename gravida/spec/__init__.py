"""The run spec: one model for the YAML file, the flags, the Python call and the Prefect form."""
