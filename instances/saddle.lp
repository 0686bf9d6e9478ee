\ A saddle on a box. The least value, -2.25, is at x = 1.5, y = 3.
Minimize
 obj: [ 2 x ^2 - 2 x * y ] / 2
Bounds
 -1 <= x <= 2
 -1 <= y <= 3
End
