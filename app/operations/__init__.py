"""The verbs of the service. This layer owns transactions and the clock."""
