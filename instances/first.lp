\ first.lp
Minimize
 cost: y + [ 2 x^2 - 6 x * y ] / 2
Subject To
 budget: x + y <= 2
Bounds
 -2 <= x <= 2
 -1 <= y <= 2
End
