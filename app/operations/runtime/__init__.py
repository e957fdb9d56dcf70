"""The running service: the scheduler, its jobs, logs and backups."""
