"""The expanded scene as flat arrays: a table with a row for each node, and the tree over its rows."""
