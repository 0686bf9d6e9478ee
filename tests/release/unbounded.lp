\ No straight ray shows this: `cost` has to follow a parabola.
Minimize
 obj: cost + [ 2 y * z ] / 2
Subject To
 define: cost + 0.1 n + [ x ^2 ] = 1
 tie: x - 3 n = 0
Bounds
 cost free
 -1 <= y <= 1
 -1 <= z <= 1
Generals
 n
End
