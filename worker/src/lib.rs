//! Takes runs from a coordinator and keeps each result until it is stored.
