"""The immutable daily publication, its archive, its verification and its webhooks."""
