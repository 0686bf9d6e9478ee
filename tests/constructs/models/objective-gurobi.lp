\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
 
Subject To
 R0: x + y <= 4
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 1 <= x <= 3
 1 <= y <= 2
Nonlinear Objective
\ ((4 * x) - ((x ^ 3) / 3)) + (y / x)
( PLUS , -1 , -1 ) ( MINUS , -1 , 0 ) ( MULTIPLY , -1 , 1 ) 
  ( CONSTANT , 4 , 2 ) ( VARIABLE , x , 2 ) ( DIVIDE , -1 , 1 ) 
  ( POW , -1 , 5 ) ( VARIABLE , x , 6 ) ( CONSTANT , 3 , 6 ) 
  ( CONSTANT , 3 , 5 ) ( DIVIDE , -1 , 0 ) ( VARIABLE , y , 10 ) 
  ( VARIABLE , x , 10 )
End
