"""The ways in: the command line, the Python client, the REST API and the dashboard."""
