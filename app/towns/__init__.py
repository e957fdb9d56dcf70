"""The towns of the Earth, from the GeoNames extract in the package: search them, and name places by them."""
