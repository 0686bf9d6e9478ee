\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  x[0] + x[1] + x[2] + x[3] + 0.1 y[0] - 0.2 y[1] + 0.3 y[2] - 0.4 y[3]
   + 0.5 y[4] - 0.6 y[5] + 0.7 y[6] - 0.8 y[7] + 0.9 y[8] - y[9]
   + 1.1 y[10] - b[0] + 0 b[1] - b[2] + b[3] + s + 0.6 n + 1.1 u + __pwl(p)
Subject To
 R0: x[0] + x[1] + x[2] + x[3] + s + n + u >= 5.5
 ind: b[0] = 1 -> x[0] + 2 x[1] <= 1
 GC1: b[1] = 0 -> x[0] - x[2] = 1
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 -2 <= x[0] <= 3
 -2 <= x[1] <= 3
 -2 <= x[2] <= 3
 -2 <= x[3] <= 3
 y[0] free
 y[1] free
 y[2] free
 y[3] free
 y[4] free
 y[5] free
 y[6] free
 y[7] free
 y[8] free
 y[9] free
 y[10] free
 2 <= s <= 5
 3 <= n <= 7
 u >= 2
 1 <= p <= 4
Binaries
 b[0] b[1] b[2] b[3]
Generals
 n
Semi-continuous
 s n u
SOS
 s0:  S1 :: x[0]:1 x[3]:2
 s1:  S2 :: x[0]:-1.5 x[1]:2 x[2]:3
PWLObj
 p: (1, 3) (2, 1) (4, 2)
Nonlinear Constraints
\ cubic: (x[1] ^ 3) + p <= 4
 cubic: ( PLUS , -1 , -1 ) ( POW , -1 , 0 ) ( VARIABLE , x[1] , 1 ) 
  ( CONSTANT , 3 , 1 ) ( VARIABLE , p , 0 ) <= 4
General Constraints
 ab: y[0] = ABS ( x[0] )
 mx: y[1] = MAX ( x[0] , x[1] , -1.5 )
 mn: y[2] = MIN ( x[0] , x[1] )
 an: b[2] = AND ( b[0] , b[1] )
 either: b[3] = OR ( b[0] , b[1] )
 pw: y[3] = PWL ( x[3] ) : (-1, 1) (0, -1) (0, 2) (2, 1e-05)
 n2: y[4] = NORM ( 2 ) ( x[0] , x[1] )
 ni: y[5] = NORM ( Inf ) ( x[0] , x[1] )
 n1: y[6] = NORM ( 1 ) ( x[0] , x[1] )
 po: y[7] = POLY ( -2 x[0] ^ 4 - 1 x[0] ^ 2 + 1 x[0] ^ 1 + 3 x[0] ^ 0 )
 pow: y[8] = POW ( p ^ 1.5 )
\ y[9] = (((((x[0] * x[1]) * x[2]) / (1 + p)) - sqrt(p)) + sqr(-2 + x[0])) 
\ - (-1 * x[1])
 nl: y[9] = NL : ( MINUS , -1 , -1 ) ( PLUS , -1 , 0 ) ( MINUS , -1 , 1 ) 
  ( DIVIDE , -1 , 2 ) ( MULTIPLY , -1 , 3 ) ( MULTIPLY , -1 , 4 ) 
  ( VARIABLE , x[0] , 5 ) ( VARIABLE , x[1] , 5 ) ( VARIABLE , x[2] , 4 ) 
  ( PLUS , -1 , 3 ) ( CONSTANT , 1 , 9 ) ( VARIABLE , p , 9 ) 
  ( SQRT , -1 , 2 ) ( VARIABLE , p , 12 ) ( SQUARE , -1 , 1 ) 
  ( PLUS , -1 , 14 ) ( CONSTANT , -2 , 15 ) ( VARIABLE , x[0] , 15 ) 
  ( MULTIPLY , -1 , 0 ) ( CONSTANT , -1 , 18 ) ( VARIABLE , x[1] , 18 )
\ y[10] = signpow(x[1],2)
 signed: y[10] = NL : ( SIGNPOW , -1 , -1 ) ( VARIABLE , x[1] , 0 ) 
  ( CONSTANT , 2 , 0 )
End
