"""A folder on disk or on S3."""
