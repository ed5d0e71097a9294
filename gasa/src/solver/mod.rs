//! GASA: a genetic algorithm whose members are annealed.
