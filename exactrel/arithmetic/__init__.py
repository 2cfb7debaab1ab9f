"""What a method makes of a union (a form), and the numbers that a form is folded in."""
