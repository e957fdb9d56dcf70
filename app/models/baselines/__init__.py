"""The time-independent models that the others are judged against."""
