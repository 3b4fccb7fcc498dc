"""Prefect flows, and the steps of the close."""
