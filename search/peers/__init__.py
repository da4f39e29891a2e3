"""Other people's methods, under the same rules as ours."""
