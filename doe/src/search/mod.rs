//! Rounds of arrays placed by a model, for a study with a budget.
