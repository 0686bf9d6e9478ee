\ENCODING=ISO-8859-1
\Problem name: 

Minimize
 obj1: - x - 2 y + v + w - 1 t + [ - 6 x * u + u * t - 2 t * x ] / 2
Subject To
 within: y <= 1.5
 least: x >= 0.5
 budget: x + u + t <= 5.5
Bounds
-2 <= x <= 3
-2 <= u <= 4
-1 <= t <= 5
 y Free
 v Free
 w Free
Pwl
 jump: y = x -0.5 (0, 0) (1, 1) (1, 2) (2, 3) 2
 bends: v = u -2 (0, 1) (1, 3) (2, 0) (3, 2) 0.5
 convex: w = t -1 (0, 0) (2, 1) 3
End
