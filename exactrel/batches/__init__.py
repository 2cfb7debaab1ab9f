"""Many runs at once: on processes or a cluster, and saved so that they can resume."""
