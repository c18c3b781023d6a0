"""What programs mean: states, evaluation, and each semantics of the course."""
