\ Each branch of the hyperbola has a local minimum. The global one, -12.25, is at x = -0.25, y = -4.
Minimize
 obj: x + 3 y
Subject To
 curve: [ x * y ] = 1
Bounds
 -5 <= x <= 5
 -4 <= y <= 4
End
