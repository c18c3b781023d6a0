"""Processes that run slow work and can be ended."""
