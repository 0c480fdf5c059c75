"""What problems in two variables share: how they are posed and sorted, and the solution that users get."""
