"""The first stage: the comparison of the sets, and the accounts of the inputs."""
