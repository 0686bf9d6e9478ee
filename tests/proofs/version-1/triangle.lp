Minimize
 obj: [ 2 x * y + 2 y * z + 2 x * z + 2 w ^2 ] / 2
Bounds
 -1 <= x <= 1
 -1 <= y <= 1
 -1 <= z <= 1
 -1 <= w <= 1
End
