Minimize
 obj: [ -2 x * y ] / 2
Subject To
 order: x - y <= 1
End
