"""SQL: tables, migrations and queries. No statistics and no commits."""
