"""Many estimates at once: over programs, sizes, options and numbers of layers, compiled where there is a target."""
