\ Problem name: model
Minimize
 obj: - 1 x - 2 y + 1 v + 1 w - 1 t + 0 u + [ - 2 x * t - 6 x * u + 1 t * u ] / 2
Subject To
 within: + 1 y <= 1.5
 least: + 1 x >= 0.5
 budget: + 1 x + 1 t + 1 u <= 5.5
Bounds
 -2 <= x <= 3
 y free
 v free
 w free
 -1 <= t <= 5
 -2 <= u <= 4
General Constraints
 jump: y = PWL ( x ) : (-1, 0.5) (0, 0) (1, 1) (1, 2)
  (2, 3) (4, 7)
 bends: v = PWL ( u ) : (-1, 3) (0, 1) (1, 3) (2, 0)
  (3, 2) (6, 3.5)
 convex: w = PWL ( t ) : (-1, 1) (0, 0) (2, 1) (4, 7)
End
