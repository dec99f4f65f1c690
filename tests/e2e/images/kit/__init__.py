"""Images, registries and faults for the image tests and benchmarks. Nothing here needs pytest or root."""
