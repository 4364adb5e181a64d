"""Turns publishers' files, as downloaded, into inputs."""
