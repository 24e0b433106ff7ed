"""What every kind of job builds its tables, figures and summaries from."""
