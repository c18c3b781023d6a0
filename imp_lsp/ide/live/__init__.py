"""Verification as you type: the verdicts that an editor holds, and the worker's job that finds them."""
