"""From one entry of a study file to the problems, or the variants, that it stands for."""
